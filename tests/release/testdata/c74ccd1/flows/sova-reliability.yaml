version: 1
about: How the mean magnitudes of SOVA's outputs grow over the iterations of sova-turbo.
vars:
  rule: hagenauer  # or battail
  iterations: 5
  ebn0: 1.5
blocks:
  source:       {type: random_bits, length: 400}
  encode:       {type: turbo_encoder, code: "1,35/23", interleaver: block, second_termination: none}
  map:          {type: mapper, modulation: bpsk}
  noise:        {type: awgn, ebn0: $ebn0}
  demap:        {type: demapper, variance: 2}  # passes the received values as they are
  split:        {type: turbo_split}
  dec1:         {type: sova, rule: $rule}
  dec2:         {type: sova, rule: $rule, open_end: best}
  interleave:   {type: interleaver}
  deinterleave: {type: deinterleaver}
  posterior:    {type: probe}
  extrinsic:    {type: probe}
edges:
  - source -> encode -> map -> noise -> demap -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> interleave -> dec2.prior
  - dec2.extrinsic -> deinterleave
  - dec2.posterior -> posterior
  - dec2.extrinsic -> extrinsic
feedback:
  - {edge: deinterleave -> dec1.prior, iterations: $iterations}
sweep: {ebn0: [1, 1.5, 2]}
stop: {frames: 2000}
