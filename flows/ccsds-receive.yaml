version: 1
about: Turns a demodulator's soft values into CCSDS frames, finding alignment and phase by itself.
vars:
  in: "-"             # a path, or a tcp:// or udp:// address
  out: "-"
  in_format: ""       # by default from the extension, or else s8
  out_format: ""      # likewise, or else packed; always bits, as the receiver decodes by Viterbi
  attributes: ""      # a file that gets a line for each frame: its position, and whether the flywheel gave it
  gain: 1             # any amplitude will do
  positive: 0         # the bit that a positive value stands for; either is found
  soft_bits: 0        # n for unsigned levels, from 0, a sure zero, to 2^n - 1, a sure one
  code: 171,133       # this also receives ccsds, whose second output is inverted; none for a link without a code
  puncture: none      # a rate such as 3/4, or a pattern such as 101,110
  window: 0           # the values judged at a time; 0 suits the rate
  differential: off   # on for NRZ-M
  marker: 1ACFFC1D
  frame_bytes: 1020   # after the marker, with any Reed-Solomon check bytes
  randomised: on      # on is the sequence of 255 bits, and long that of 131,071; or off
blocks:
  read:        {type: read_llrs, path: $in, format: $in_format, fallback: s8, gain: $gain, positive: $positive, soft_bits: $soft_bits}
  receive:     {type: receiver, code: $code, pattern: $puncture, window: $window}
  nrzm:        {type: nrzm_decoder, enabled: $differential}
  sync:        {type: frame_sync, marker: $marker, bytes: $frame_bytes}
  derandomise: {type: derandomiser, sequence: $randomised}
  write:       {type: write, path: $out, format: $out_format, fallback: packed, attributes_path: $attributes}
edges:
  - read -> receive -> nrzm -> sync -> derandomise -> write
