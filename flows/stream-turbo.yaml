version: 1
about: A turbo code without frames, decoded by two BCJR modules on the period schedule.
vars:
  code: 1,35/23
  puncture: 11,10,01  # the parities in turn, for rate 1/2; none gives 1/3
  period: 14          # N of the convolutional interleaver
  multiplicity: 5     # B; the interleaver's delay D is B·N·(N-1)
  window: 56          # W; the decoder's delay is iterations·(D + 2W)
  iterations: 8
  algorithm: map      # or max-log
  scale: 1            # of the extrinsic values; max-log gains from 0.75
  beta: uniform       # or previous, with which a shorter window will do
  periods: 1          # in one step; more are faster, and add their length to the delay
  stretch: 1000       # bits that count as a frame
  ebn0: 1
  modulation: bpsk
  channel: awgn       # or rayleigh
blocks:
  source: {type: random_bits, length: 0}
  encode: {type: turbo_encoder, code: $code, puncture: $puncture, interleaver: "convolutional:$period:$multiplicity"}
  link:   {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0}
  split:  {type: turbo_split}
  decode:
    type: turbo_decoder
    prefix: none
    iterations: $iterations
    periods: $periods
    algorithm: $algorithm
    scale: $scale
    overlap: $window
    beta: $beta
  count:  {type: error_counter, stretch: $stretch}
edges:
  - source -> encode -> link -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0.5, to: 1.5, step: 0.25}}
stop: {errors: 100, frames: 20000}
