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
  source:       {type: random_bits, length: $k}
  outer:        {type: conv_encoder, code: $code, termination: $termination}
  permute:      {type: interleaver, law: $interleaver}
  inner:        {type: conv_encoder, code: $inner_code, termination: $termination}
  puncture:     {type: puncturer, pattern: $puncture}
  map:          {type: mapper, modulation: $modulation}
  noise:        {type: $channel, ebn0: $ebn0}
  demap:        {type: demapper}
  depuncture:   {type: depuncturer}
  dec_inner:    {type: bcjr, concatenation: serial, algorithm: $algorithm}
  deinterleave: {type: deinterleaver}
  dec_outer:    {type: bcjr, concatenation: serial, algorithm: $algorithm, code: $code, termination: $termination}
  interleave:   {type: interleaver}
  decide:       {type: hard_decision}
  check:        {type: agreed}
  count:        {type: error_counter}
edges:
  - source -> outer -> permute -> inner -> puncture -> map -> noise -> demap -> depuncture -> dec_inner.channel
  - dec_inner.extrinsic -> deinterleave -> dec_outer.channel
  - dec_outer.code_extrinsic -> interleave
  - dec_outer.posterior -> decide -> count.decoded
  - dec_inner.posterior -> check.first
  - interleave -> check.second
  - dec_outer.posterior -> check.posterior
  - source -> count.sent
feedback:
  - {edge: interleave -> dec_inner.prior, iterations: $iterations, until: check, early_stop: $early_stop}
sweep: {ebn0: {from: 0.25, to: 1.5, step: 0.25}}
stop: {errors: 100, frames: 200000}
