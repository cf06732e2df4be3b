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
  link:   {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0}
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
sweep: {ebn0: {from: 0, to: 1.25, step: 0.25}}
stop: {errors: 100, frames: 200000}
