version: 1
about: A convolutional code, punctured or not, under any of its decoders.
vars:
  code: 171,133
  k: 1024            # 0 for endless streams
  termination: zero  # or none, tail-biting
  puncture: none     # a rate such as 3/4, or a pattern such as 101,110
  decoder: viterbi   # or bcjr, sliding, forward, combined, sova
  ebn0: 3
  modulation: bpsk
  channel: awgn      # or rayleigh
blocks:
  source:     {type: random_bits, length: $k}
  encode:     {type: conv_encoder, code: $code, termination: $termination}
  puncture:   {type: puncturer, pattern: $puncture}
  link:       {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0}
  depuncture: {type: depuncturer}
  decode:     {type: $decoder}
  decide:     {type: hard_decision}
  count:      {type: error_counter}
edges:
  - source -> encode -> puncture -> link -> depuncture -> decode.channel
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0, to: 5, step: 0.5}}
stop: {errors: 100, frames: 1000000}
