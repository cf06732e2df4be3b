version: 1
about: Encodes bits from a file, a pipe or a socket as frames of a turbo code.
vars:
  in: "-"          # a path, or a tcp:// or udp:// address
  out: "-"
  in_format: ""    # by default from the extension
  out_format: ""
  positive: 0      # the bit that is written as +1 in a soft format
  latency: 100ms   # the longest that a live frame waits for others
  code: lte        # or umts, ccsds, or a constituent such as 1,5/7
  k: 6144          # for umts 40 to 5114; for ccsds 1784, 3568, 7136 or 8920
  rate: ""         # such as 1/2; by default 1/3
  interleaver: ""  # by default the standard's, or s-random
  iterations: ""   # these two are not used, so that one line of variables serves turbo-decode too
  algorithm: ""
blocks:
  read:   {type: read_bits, path: $in, format: $in_format, latency: $latency}
  encode: {type: turbo_encoder, code: $code, length: $k, rate: $rate, interleaver: $interleaver}
  write:  {type: write, path: $out, format: $out_format, positive: $positive}
edges:
  - read -> encode -> write
