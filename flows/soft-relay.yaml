version: 1
about: A relay decodes softly, SISO-encodes and forwards; the destination iterates over both codes.
vars:
  k: 1024
  ebn0: 0         # source to destination; each link counts its own sender's energy
  ebn0_sr: 4      # source to relay
  ebn0_rd: 0      # relay to destination
  encoder: auto   # or shift-register, forward, bcjr, hard
  relay: on       # off: the destination hears only the source
  code: 1,15/13
  relay_code: 15,17
  interleaver: s-random
  iterations: 4
blocks:
  source: {type: random_bits, length: $k}
  encode: {type: conv_encoder, code: $code}
  map:    {type: mapper, modulation: bpsk}

  link_sr:      {type: awgn, ebn0: $ebn0_sr}
  relay_demap:  {type: demapper}
  relay_decode: {type: bcjr}
  relay_mix:    {type: interleaver, law: $interleaver}
  relay_encode: {type: soft_encoder, code: $relay_code, algorithm: $encoder}
  relay_map:    {type: soft_mapper}

  link_sd: {type: awgn, ebn0: $ebn0}
  link_rd: {type: awgn, ebn0: $ebn0_rd}
  demap1:  {type: demapper}
  demap2:  {type: soft_demapper, listen: $relay}
  decode:  {type: turbo_decoder, prefix: none, iterations: $iterations, interleaver: $interleaver}
  count:   {type: error_counter}
edges:
  - source -> encode -> map
  - map -> link_sr -> relay_demap -> relay_decode.channel
  - relay_decode.posterior -> relay_mix -> relay_encode -> relay_map
  - map -> link_sd -> demap1 -> decode.first
  - relay_map.out -> link_rd -> demap2.in
  - relay_map.reliability -> demap2.reliability
  - demap2 -> decode.second
  - decode.bits -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: -8, to: 6, step: 1}}
stop: {errors: 100, frames: 20000}
