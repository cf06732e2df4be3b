# This file and its journal stand for what users stored with the first release.
# Every later release must open both. Neither may be changed.
version: 1
about: A small turbo code, with every section that a flow file can have.
vars: {k: 40, ebn0: 1, iterations: 4, early_stop: on}
blocks:
  source:       {type: random_bits, length: $k}
  encode:       {type: turbo_encoder, code: lte}
  map:          {type: mapper, modulation: bpsk}
  noise:        {type: awgn, ebn0: "${ebn0}"}
  demap:        demapper
  split:        {type: turbo_split, code: lte}
  dec1:         &decoder {type: bcjr, code: lte, algorithm: map}
  dec2:         *decoder
  interleave:   {type: interleaver, law: qpp}
  deinterleave: {type: deinterleaver, law: qpp}
  restore:      {type: deinterleaver, law: qpp}
  decide:       {type: hard_decision}
  check:        {type: settled}
  count:        {type: error_counter}
edges:
  - source -> encode -> map -> noise -> demap -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> interleave -> dec2.prior
  - dec2.extrinsic -> deinterleave
  - dec2.posterior -> restore -> decide -> count.decoded
  - decide -> check
  - source -> count.sent
feedback:
  - {edge: deinterleave -> dec1.prior, iterations: $iterations, until: check, early_stop: $early_stop}
sweep: {ebn0: {from: 1, to: 2, step: 1}}
stop: {errors: 50, frames: 1000, time: 1h}
