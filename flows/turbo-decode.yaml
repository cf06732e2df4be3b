version: 1
about: Decodes the frames of a turbo code from soft values in a file, a pipe or a socket.
vars:
  in: "-"                 # a path, or a tcp:// or udp:// address
  out: "-"
  in_format: ""           # by default from the extension
  out_format: ""
  soft_output: off        # on writes the LLRs of the message bits
  gain: 1                 # map needs true LLRs: 2/variance for BPSK of amplitude 1
  estimate: off           # on finds that gain from the values themselves
  positive: 0             # the bit that a positive value stands for
  soft_bits: 0            # n for unsigned levels, from 0, a sure zero, to 2^n - 1, a sure one
  latency: 100ms          # the longest that a live frame waits for others
  code: lte
  second_code: ""         # if it differs from the first
  k: 6144                 # for umts 40 to 5114; for ccsds 1784, 3568, 7136 or 8920
  rate: ""                # such as 1/2; by default 1/3
  puncture: ""            # or any pattern, such as 1111,1000,0010
  interleaver: ""         # by default the standard's, or s-random
  termination: zero       # or none, tail-biting
  second_termination: ""  # if it differs from the first
  iterations: 6
  algorithm: max-log      # or map
blocks:
  read:     {type: read_llrs, path: $in, format: $in_format, gain: $gain, positive: $positive, soft_bits: $soft_bits, latency: $latency}
  estimate: {type: snr_estimator, enabled: $estimate}
  split:
    type: turbo_split
    code: $code
    second_code: $second_code
    length: $k
    interleaver: $interleaver
    termination: $termination
    second_termination: $second_termination
    rate: $rate
    puncture: $puncture
  decode:
    type: turbo_decoder
    prefix: none
    iterations: $iterations
    algorithm: $algorithm
    final_iteration: last
    soft_output: $soft_output
  write:  {type: write, path: $out, format: $out_format}
edges:
  - read -> estimate -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> write
