version: 1
about: The EXIT chart of a turbo code, with a measured decoding trajectory. Add --plot exit.svg.
vars:
  code: lte        # or umts, ccsds, or any constituent
  k: 6144
  interleaver: random
  rate: ""         # 1/2 sends the parities in turn
  ebn0: 0.5
  prior: 0.5       # the information in the priors, which the curves sweep
  iterations: 8    # of the trajectory
  decoder: bcjr    # or any other SISO block
  algorithm: ""    # the decoder's own default, or map or max-log
blocks:
  source: {type: random_bits, length: $k}
  encode: {type: turbo_encoder, code: $code, interleaver: $interleaver, rate: $rate}
  link:   {type: modem_channel, prefix: none, ebn0: $ebn0}
  split:  {type: turbo_split}
  # The message in the second decoder's order.
  shuffle: {type: interleaver, law: $interleaver}

  # Each decoder alone, with a made-up prior. --plot draws exit1 and exit2 as the curves.
  prior1: {type: gaussian_prior, information: $prior}
  prior2: {type: gaussian_prior, information: $prior}
  alone1: {type: $decoder, algorithm: $algorithm}
  alone2: {type: $decoder, algorithm: $algorithm}
  exit1:  {type: information}
  exit2:  {type: information}

  # The two in their loop. --plot draws path1 and path2 as the trajectory.
  decode: {type: turbo_decoder, prefix: none, iterations: $iterations, decoder: $decoder, algorithm: $algorithm}
  path1:  {type: information}
  path2:  {type: information}
edges:
  - source -> encode -> link -> split

  - split.first -> alone1.channel
  - source -> prior1 -> alone1.prior
  - alone1.extrinsic -> exit1.llrs
  - source -> exit1.bits
  - split.second -> alone2.channel
  - source -> shuffle -> prior2 -> alone2.prior
  - alone2.extrinsic -> exit2.llrs
  - shuffle -> exit2.bits

  - split.first -> decode.first
  - split.second -> decode.second
  - decode.first_extrinsic -> path1.llrs
  - source -> path1.bits
  - decode.first_prior -> path2.llrs
  - source -> path2.bits
sweep: {prior: {from: 0, to: 1, step: 0.05}}
stop: {frames: 64}
