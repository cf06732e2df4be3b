version: 1
about: How the mean magnitudes of SOVA's outputs grow over the iterations of sova-turbo.
vars:
  rule: hagenauer  # or battail
  iterations: 5
  ebn0: 1.5
blocks:
  source:    {type: random_bits, length: 400}
  encode:    {type: turbo_encoder, code: "1,35/23", interleaver: block, second_termination: none}
  link:      {type: modem_channel, prefix: none, ebn0: $ebn0, variance: 2}  # passes the received values as they are
  split:     {type: turbo_split}
  decode:    {type: turbo_decoder, prefix: none, iterations: $iterations, decoder: sova, rule: $rule, open_end: best}
  posterior: {type: probe}
  extrinsic: {type: probe}
edges:
  - source -> encode -> link -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.second_posterior -> posterior
  - decode.second_extrinsic -> extrinsic
sweep: {ebn0: [1, 1.5, 2]}
stop: {frames: 2000}
