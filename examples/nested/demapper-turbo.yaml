version: 1
about: A demapper's loop round a turbo decoder's, on a set-partitioned modem.
vars: {k: 1024, ebn0: 5, modulation: 16qam-sp, outer: 6, iterations: 2, inner: carry, early_stop: off}
blocks:
  source:       {type: random_bits, length: $k}
  encode:       {type: turbo_encoder, code: lte, rate: 1/2}
  permute:      {type: interleaver, law: random}
  link:         {type: modem_channel, modulation: $modulation, ebn0: $ebn0}
  deinterleave: {type: deinterleaver}
  split:        {type: turbo_split}
  decode:       {type: turbo_decoder, iterations: $iterations, early_stop: $early_stop}
  join:         {type: turbo_join}
  interleave:   {type: interleaver, law: random}
  count:        {type: error_counter, every_iteration: on}
edges:
  - source -> encode -> permute -> link -> deinterleave -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.first_code_extrinsic -> join.first
  - decode.second_code_extrinsic -> join.second
  - join -> interleave
  - decode.bits -> count.decoded
  - source -> count.sent
feedback:
  - {edge: interleave -> link.prior, level: 2, iterations: $outer, inner: $inner}
sweep: {ebn0: {from: 4, to: 7, step: 0.5}}
stop: {errors: 100, frames: 20000}
