version: 1
about: A turbo code of rate 1/4 with three constituents, whose decoders take turns in a ring.
vars: {k: 1024, ebn0: 0.75, iterations: 10}
blocks:
  source: {type: random_bits, length: $k}
  a:      {type: branch, code: "1,5/7", law: "s-random:16:1", esn0: $ebn0 - 6.0206}  # 10 log 4
  b:      {type: branch, code: 5/7, law: "s-random:16:2", esn0: $ebn0 - 6.0206}
  c:      {type: branch, code: 5/7, law: "block:1", esn0: $ebn0 - 6.0206}            # the message's own order
  decide: {type: hard_decision}
  count:  {type: error_counter, every_iteration: on}
edges: [source -> a.bits, source -> b.bits, source -> c.bits, source -> count.sent, c.posterior -> decide -> count.decoded,
        a.both -> b.prior, a.own -> b.previous, b.both -> c.prior, b.own -> c.previous]
feedback: [{edge: c.both -> a.prior, iterations: $iterations}, {edge: c.own -> a.previous, iterations: $iterations}]
stop: {errors: 100, frames: 10000}
parts:
  branch:  # One constituent, from its encoder to its decoder. It hands on its own extrinsic values, and those plus the previous decoder's.
    inputs: {bits: shuffle, prior: reshuffle, previous: sum.second}
    outputs: {own: restore, both: sum, posterior: decode.posterior}
    vars: {code: "", law: "", esn0: ""}
    blocks:
      shuffle:   {type: interleaver, law: $law}
      encode:    {type: conv_encoder, code: $code, termination: none}
      link:      {type: modem_channel, esn0: $esn0}
      reshuffle: {type: interleaver, law: $law}
      decode:    {type: bcjr, concatenation: serial}
      restore:   {type: deinterleaver, law: $law}
      sum:       {type: add_llrs}
    edges: [shuffle -> encode -> link -> decode.channel, reshuffle -> decode.prior, decode.extrinsic -> restore -> sum.first]
