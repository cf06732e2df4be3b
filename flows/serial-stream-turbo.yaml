version: 1
about: Two convolutional codes in series without frames, decoded on the period schedule.
vars:
  code: 1,5/7         # the outer code
  inner_code: ""      # if it differs; only a recursive one gains from a longer interleaver
  puncture: none      # of the inner code's output, such as 11,10
  symbol: 2           # code bits in a step of the outer code; N, D and W count such symbols
  period: 14          # N of the convolutional interleaver
  multiplicity: 5     # B; the interleaver's delay D is B·N·(N-1)
  window: 28          # W; the decoder's delay is iterations·(D + 2W)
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
  source:     {type: random_bits, length: 0}
  outer:      {type: conv_encoder, code: $code}
  permute:    {type: interleaver, law: "convolutional:$period:$multiplicity:$symbol"}
  inner:      {type: conv_encoder, code: $inner_code}
  puncture:   {type: puncturer, pattern: $puncture}
  link:       {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0}
  depuncture: {type: depuncturer}
  decode:
    type: serial_decoder
    prefix: none
    code: $code
    iterations: $iterations
    periods: $periods
    algorithm: $algorithm
    scale: $scale
    overlap: $window
    beta: $beta
  count:      {type: error_counter, stretch: $stretch}
edges:
  - source -> outer -> permute -> inner -> puncture -> link -> depuncture -> decode
  - decode.bits -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0.25, to: 1.5, step: 0.25}}
stop: {errors: 100, frames: 20000}
