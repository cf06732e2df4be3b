version: 1
about: A short turbo code with a square interleaver, decoded by two SOVA modules in a loop.
vars:
  code: 1,35/23
  side: 20              # of the interleaver; a frame has side² bits
  interleaver: block    # or rotated, s-random
  rule: hagenauer       # or battail
  threshold: 0          # 0 for none; 4 is best
  depth: 0              # of the updates; 0 for the whole frame
  open_end: best        # as in the paper; merge lessens its tail effect
  iterations: 8
  every_iteration: off  # on: count the errors after each iteration
  ebn0: 1.5
blocks:
  source: {type: random_bits, length: $side*$side}
  encode: {type: turbo_encoder, code: $code, interleaver: $interleaver, second_termination: none}
  link:   {type: modem_channel, prefix: none, ebn0: $ebn0}
  split:  {type: turbo_split}
  decode:
    type: turbo_decoder
    prefix: none
    iterations: $iterations
    decoder: sova
    rule: $rule
    threshold: $threshold
    depth: $depth
    open_end: $open_end
  count:  {type: error_counter, every_iteration: $every_iteration}
edges:
  - source -> encode -> link -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0, to: 2.5, step: 0.5}}
stop: {errors: 100, frames: 200000}
