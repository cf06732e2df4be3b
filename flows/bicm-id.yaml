version: 1
about: Bit-interleaved coded modulation, with the demapper and the decoder in a loop.
vars:
  code: 7,5
  k: 2998              # with its tail, 6000 code bits
  interleaver: random
  modulation: 8psk-sp  # or 16qam-sp; the Gray ones, such as 8psk, gain little from the loop
  channel: awgn        # or rayleigh
  ebn0: 4
  iterations: 8
  demapper: exact      # or max-log
  algorithm: map       # or max-log
  early_stop: off      # on: a frame leaves once the demapper and the decoder agree
blocks:
  source:       {type: random_bits, length: $k}
  encode:       {type: conv_encoder, code: $code, termination: zero}
  permute:      {type: interleaver, law: $interleaver}
  link:         {type: modem_channel, prefix: none, modulation: $modulation, channel: $channel, ebn0: $ebn0, demapper: $demapper}
  deinterleave: {type: deinterleaver}
  decode:       {type: bcjr, concatenation: serial, algorithm: $algorithm}
  interleave:   {type: interleaver}
  decide:       {type: hard_decision}
  reencode:     {type: conv_encoder, code: $code, termination: zero}
  repermute:    {type: interleaver}
  check:        {type: agreed, threshold: 16, patience: 2}  # this loop's LLRs stop growing, so some stay weak
  count:        {type: error_counter}
edges:
  - source -> encode -> permute -> link.in
  - link -> deinterleave -> decode.channel
  - decode.code_extrinsic -> interleave
  - decode.posterior -> decide -> count.decoded
  - link -> check.first
  - interleave -> check.next_prior
  - decide -> reencode -> repermute -> check.second
  - decode.posterior -> check.posterior
  - source -> count.sent
feedback:
  - {edge: interleave -> link.prior, iterations: $iterations, until: check, early_stop: $early_stop}
sweep: {ebn0: {from: 2, to: 6, step: 0.5}}
stop: {errors: 100, frames: 50000}
