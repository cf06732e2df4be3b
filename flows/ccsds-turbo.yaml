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
  source: {type: random_bits, length: $k}
  encode: {type: turbo_encoder, code: ccsds, rate: $rate}
  link:   {type: modem_channel, prefix: none, ebn0: $ebn0}
  split:  {type: turbo_split}
  decode:
    type: turbo_decoder
    prefix: none
    iterations: $iterations
    early_stop: $early_stop
    early_stop_if_empty: on  # as in a feedback entry
    algorithm: $algorithm
    final_iteration: last
  count:  {type: error_counter}
edges:
  - source -> encode -> link -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0, to: 0.6, step: 0.2}}
stop: {errors: 100, frames: 100000}
