version: 1
about: Decodes a turbo code that has no frames, from soft values in a file, a pipe or a socket.
vars:
  in: "-"             # a path, or a tcp:// or udp:// address
  out: "-"
  in_format: ""       # by default from the extension
  out_format: ""
  soft_output: off    # on writes the LLRs of the message bits
  gain: 1             # map needs true LLRs: 2/variance for BPSK of amplitude 1
  estimate: off       # on finds that gain from the values themselves
  positive: 0         # the bit that a positive value stands for
  soft_bits: 0        # n for unsigned levels, from 0, a sure zero, to 2^n - 1, a sure one
  code: 1,35/23
  puncture: 11,10,01  # the parities in turn, for rate 1/2; none gives 1/3
  period: 14          # N of the convolutional interleaver
  multiplicity: 5     # B; the interleaver's delay D is B·N·(N-1)
  window: 56          # W; the decoder's delay is iterations·(D + 2W)
  iterations: 8
  algorithm: map      # or max-log, which takes any amplitude
  scale: 1            # of the extrinsic values; max-log gains from 0.75
  beta: uniform       # or previous, with which a shorter window will do
  periods: 1          # in one step; more are faster, and add their length to the delay
blocks:
  read:     {type: read_llrs, path: $in, format: $in_format, gain: $gain, positive: $positive, soft_bits: $soft_bits}
  estimate: {type: snr_estimator, enabled: $estimate}
  split:    {type: turbo_split, code: $code, puncture: $puncture, interleaver: "convolutional:$period:$multiplicity"}
  decode:
    type: turbo_decoder
    prefix: none
    iterations: $iterations
    periods: $periods
    algorithm: $algorithm
    scale: $scale
    overlap: $window
    beta: $beta
    soft_output: $soft_output
  write:    {type: write, path: $out, format: $out_format}
edges:
  - read -> estimate -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> write
