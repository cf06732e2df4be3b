version: 1
about: Finds the frames in a receiver's bits, derandomises them and corrects them.
inputs:
  in: sync            # one stream of bits
outputs:
  out: drop           # the frames
vars:
  marker: 1ACFFC1D    # what precedes each frame
  frame_bytes: 1020   # after the marker, with any Reed-Solomon check bytes
  randomised: on      # or long, off
  rs: ccsds           # or ccsds-239, dvb, none
  depth: 4            # the Reed-Solomon words that are interleaved in a frame
  basis: ""           # dual or conventional; by default the standard's
  iterative: on       # a frame that fails is decoded again from its soft values
  failed: drop        # or keep
  output: frames      # or cadu, with the marker and the check bytes
blocks:
  sync:        {type: frame_sync, marker: $marker, bytes: $frame_bytes}
  derandomise: {type: derandomiser, sequence: $randomised}
  outer:       {type: rs_loop, prefix: none, rs: $rs, depth: $depth, basis: $basis, iterative: $iterative, marker: $marker}
  drop:        {type: drop_failed, failed: $failed}
edges:
  - sync -> derandomise -> outer.in
  - outer.$output -> drop
