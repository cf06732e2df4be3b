version: 1
about: Any two convolutional codes in parallel, decoded by two BCJR modules in a loop.
vars:
  code: 1,35/23          # a constituent, whose systematic output is the 1; or lte, umts or ccsds
  second_code: ""        # if it differs from the first
  k: 1024                # for ccsds 1784, 3568, 7136 or 8920
  interleaver: ""        # the standard's, or else s-random
  termination: zero      # or none, tail-biting
  second_termination: "" # if it differs from the first
  rate: ""               # 1/2 sends the parities in turn
  puncture: ""           # or any pattern, such as 1111,1000,0010
  ebn0: 1
  iterations: 8
  algorithm: max-log     # or map
  early_stop: off        # on: a frame leaves once both decoders agree and no LLR is weak
  modulation: bpsk
  channel: awgn          # or rayleigh
blocks:
  source: {type: random_bits, length: $k}
  encode:
    type: turbo_encoder
    code: $code
    length: $k
    second_code: $second_code
    interleaver: $interleaver
    termination: $termination
    second_termination: $second_termination
    rate: $rate
    puncture: $puncture
  map:          {type: mapper, modulation: $modulation}
  noise:        {type: $channel, ebn0: $ebn0}
  demap:        {type: demapper}
  split:        {type: turbo_split}
  dec1:         {type: bcjr, algorithm: $algorithm}
  dec2:         {type: bcjr, algorithm: $algorithm, final_iteration: $iterations}
  interleave:   {type: interleaver}
  deinterleave: {type: deinterleaver}
  restore:      {type: deinterleaver}
  decide:       {type: hard_decision}
  check:        {type: agreed}
  count:        {type: error_counter}
edges:
  - source -> encode -> map -> noise -> demap -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> interleave -> dec2.prior
  - dec2.extrinsic -> deinterleave
  - dec2.posterior -> restore -> decide -> count.decoded
  - dec1.posterior -> check.first
  - decide -> check.second
  - dec2.posterior -> check.posterior
  - source -> count.sent
feedback:
  - {edge: deinterleave -> dec1.prior, iterations: $iterations, until: check, early_stop: $early_stop}
sweep: {ebn0: {from: 0, to: 1.25, step: 0.25}}
stop: {errors: 100, frames: 200000}
