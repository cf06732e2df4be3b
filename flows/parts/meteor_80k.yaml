version: 1
about: Turns the soft values of the later Meteor-M satellites' interleaved OQPSK at 80 kBd into bits.
inputs:
  in: deinterleave  # one stream of soft values
outputs:
  out: bits         # its bits
blocks:
  deinterleave: {type: lrpt_deinterleaver}
  bits:         {type: meteor_72k, prefix: none, alignment: 0}  # the deinterleaver has found it
edges:
  - deinterleave -> bits
