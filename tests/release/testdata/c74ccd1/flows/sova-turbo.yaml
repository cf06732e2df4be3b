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
  source:       {type: random_bits, length: $side*$side}
  encode:       {type: turbo_encoder, code: $code, interleaver: $interleaver, second_termination: none}
  map:          {type: mapper, modulation: bpsk}
  noise:        {type: awgn, ebn0: $ebn0}
  demap:        {type: demapper}
  split:        {type: turbo_split}
  dec1:         {type: sova, rule: $rule, threshold: $threshold, depth: $depth}
  dec2:         {type: sova, rule: $rule, threshold: $threshold, depth: $depth, open_end: $open_end}
  interleave:   {type: interleaver}
  deinterleave: {type: deinterleaver}
  restore:      {type: deinterleaver}
  decide:       {type: hard_decision}
  count:        {type: error_counter, every_iteration: $every_iteration}
edges:
  - source -> encode -> map -> noise -> demap -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> interleave -> dec2.prior
  - dec2.extrinsic -> deinterleave
  - dec2.posterior -> restore -> decide -> count.decoded
  - source -> count.sent
feedback:
  - {edge: deinterleave -> dec1.prior, iterations: $iterations}
sweep: {ebn0: {from: 0, to: 2.5, step: 0.5}}
stop: {errors: 100, frames: 200000}
