version: 1
about: A Reed-Solomon code on hard decisions, or with erasures from the channel's reliabilities.
vars:
  n: 255         # symbols of a word; they have the fewest bits that allow so many
  k: 223         # symbols of its message
  erasures: off  # on tries a word that fails again, with its least reliable symbols erased
  ebn0: 5.5
  modulation: bpsk
  channel: awgn  # or rayleigh
blocks:
  source:  {type: random_bits}
  encode:  {type: rs_encoder, n: $n, k: $k}
  link:    {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0}
  decide:  {type: hard_decision}
  correct: {type: rs_decoder, use_soft: $erasures}
  count:   {type: error_counter}
edges:
  - source -> encode -> link -> decide -> correct -> count.decoded
  - link -> correct.soft
  - source -> count.sent
sweep: {ebn0: {from: 5, to: 6.4, step: 0.2}}
stop: {errors: 100, frames: 1000000}
