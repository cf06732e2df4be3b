version: 1
about: Turns the soft values of Meteor-M N2's QPSK into bits.
inputs:
  in: receive   # one stream of soft values
outputs:
  out: receive  # its bits
blocks:
  receive: {type: receiver, code: "171,133"}
