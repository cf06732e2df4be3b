version: 1
about: Any two convolutional codes in series, decoded by two BCJR modules in a loop.
vars:
  code: 1,5/7          # the outer code
  inner_code: ""       # if it differs; only a recursive one gains from a longer interleaver
  k: 1024
  interleaver: s-random
  termination: zero    # or none, tail-biting
  puncture: none       # of the inner code's output, such as 11,10
  ebn0: 1
  iterations: 8
  algorithm: max-log   # or map
  early_stop: off      # on: a frame leaves once both decoders agree and no LLR is weak
  modulation: bpsk
  channel: awgn        # or rayleigh
blocks:
  source:     {type: random_bits, length: $k}
  outer:      {type: conv_encoder, code: $code, termination: $termination}
  permute:    {type: interleaver, law: $interleaver}
  inner:      {type: conv_encoder, code: $inner_code, termination: $termination}
  puncture:   {type: puncturer, pattern: $puncture}
  link:       {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0}
  depuncture: {type: depuncturer}
  decode:
    type: serial_decoder
    prefix: none
    code: $code
    termination: $termination
    iterations: $iterations
    early_stop: $early_stop
    early_stop_if_empty: on  # as in a feedback entry
    algorithm: $algorithm
  count:      {type: error_counter}
edges:
  - source -> outer -> permute -> inner -> puncture -> link -> depuncture -> decode
  - decode.bits -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0.25, to: 1.5, step: 0.25}}
stop: {errors: 100, frames: 200000}
