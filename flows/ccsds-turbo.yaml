version: 1
about: The CCSDS telemetry turbo code, decoded by two BCJR modules in a loop.
vars:
  k: 1784          # or 3568, 7136, 8920
  rate: 1/3        # or 1/2, 1/4, 1/6
  ebn0: 0.4
  iterations: 10
  algorithm: map   # or max-log
  early_stop: off  # on: a frame leaves once both decoders agree and no LLR is weak
blocks:
  source:       {type: random_bits, length: $k}
  encode:       {type: turbo_encoder, code: ccsds, rate: $rate}
  map:          {type: mapper, modulation: bpsk}
  noise:        {type: awgn, ebn0: $ebn0}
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
sweep: {ebn0: {from: 0, to: 0.6, step: 0.2}}
stop: {errors: 100, frames: 100000}
