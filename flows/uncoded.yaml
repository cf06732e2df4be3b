version: 1
about: A modulation with no code, which follows its closed form.
vars:
  modulation: bpsk  # or qpsk, 8psk, 16qam, 64qam, 256qam
  channel: awgn     # or rayleigh
  k: 1200           # whole symbols of every modulation
  ebn0: 4
  demapper: max-log # decides on the nearest point, as the closed forms do; or exact
blocks:
  source: {type: random_bits, length: $k}
  link:   {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0, demapper: $demapper}
  decide: {type: hard_decision}
  count:  {type: error_counter}
edges:
  - source -> link -> decide -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0, to: 11, step: 1}}
stop: {errors: 1000, frames: 2000000}
