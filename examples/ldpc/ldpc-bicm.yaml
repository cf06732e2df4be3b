version: 1
about: An LDPC code on 8-PSK, with the demapper and the decoder in a loop.
vars:
  alist: regular-504.alist
  k: 254               # its message bits; 2 of its 252 checks are redundant
  modulation: 8psk-sp  # the Gray one, 8psk, gains little from the loop
  ebn0: 5
  iterations: 6        # of the loop
  inner: 10            # of the decoder, in each of those
blocks:
  source:       {type: random_bits, length: $k}
  encode:       {type: ldpc_encoder, alist: $alist}
  permute:      {type: interleaver, law: random}
  map:          {type: mapper, modulation: $modulation}
  noise:        {type: awgn, ebn0: $ebn0}
  demap:        {type: demapper}
  deinterleave: {type: deinterleaver}
  decode:       {type: ldpc_decoder, alist: $alist, iterations: $inner}
  interleave:   {type: interleaver}
  decide:       {type: hard_decision}
  count:        {type: error_counter}
edges:
  - source -> encode -> permute -> map -> noise -> demap.in
  - demap -> deinterleave -> decode.channel
  - decode.code_extrinsic -> interleave
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent
feedback:
  - {edge: interleave -> demap.prior, iterations: $iterations}
sweep: {ebn0: {from: 4, to: 6, step: 0.5}}
stop: {errors: 100, frames: 20000}
