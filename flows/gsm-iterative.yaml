version: 1
about: The GSM full-rate code, decoded by one BCJR module for each generator, in a loop with no interleaver.
vars:
  ebn0: 4
  iterations: 15
  every_iteration: off  # on: count the errors after each iteration
blocks:
  source: {type: random_bits, length: 185}
  encode: {type: conv_encoder, code: gsm}
  link:   {type: modem_channel, prefix: none, ebn0: $ebn0}
  split:  {type: demux}
  dec1:   {type: bcjr, algorithm: map, clip: 50}
  dec2:   {type: bcjr, algorithm: map, clip: 50}
  decide: {type: hard_decision}
  count:  {type: error_counter, every_iteration: $every_iteration}
edges:
  - source -> encode -> link -> split
  - split.first -> dec1.channel
  - split.second -> dec2.channel
  - dec1.extrinsic -> dec2.prior
  - dec2.posterior -> decide -> count.decoded
  - source -> count.sent
feedback:
  - {edge: dec2.extrinsic -> dec1.prior, iterations: $iterations}
sweep: {ebn0: {from: 0, to: 7, step: 1}}
stop: {errors: 100, frames: 100000}
