version: 1
about: Turns the soft values of the later Meteor-M satellites' OQPSK at 72 kBd into bits.
inputs:
  in: receive        # one stream of soft values
outputs:
  out: nrzm          # its bits
vars:
  alignment: search  # the receiver's
blocks:
  receive: {type: receiver, code: "171,133", alignment: $alignment}
  nrzm:    {type: nrzm_decoder}
edges:
  - receive -> nrzm
