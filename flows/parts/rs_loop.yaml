version: 1
about: Corrects frames by Reed-Solomon, and decodes the inner code again for those that fail.
inputs:
  in: [correct.in, again.in]  # the codeblocks, as the Viterbi decoder gave them
  channel: again.channel      # their soft values; leave it open behind a receiver
outputs:
  frames: correct             # without their check bytes
  cadu: mark                  # with the marker and the check bytes
  passed: correct.passed      # 1 for a frame whose words were all corrected
vars:
  rs: ccsds                   # or ccsds-239, dvb, none
  depth: 1                    # the words that are interleaved in a frame
  basis: ""                   # dual or conventional; by default the standard's
  iterative: on               # off leaves a frame that fails as it is
  marker: 1ACFFC1D            # for the output cadu
blocks:
  correct: {type: rs_decoder, rs: $rs, depth: $depth, basis: $basis, use_soft: $iterative}
  again:   {type: inner_decoder}
  mark:    {type: prepend_marker, marker: $marker}
edges:
  - correct.known -> again.prior
  - correct.done -> again.done
  - correct.codeblock -> mark
feedback:  # every iteration but the first must gain a word
  - {edge: again -> correct.soft, iterations: $depth + 1, until: correct.done}
