version: 1
about: HARQ with Chase combining, as a loop of rounds round a turbo decoder's loop.
vars: {k: 1000, esn0: -4.2, rounds: 4, iterations: 6, inner: restart}
blocks:
  source:  {type: random_bits, length: $k}
  append:  {type: crc_append, crc: lte-24a}
  encode:  {type: turbo_encoder, code: lte}
  link:    {type: modem_channel, esn0: $esn0}
  combine: {type: add_llrs}
  split:   {type: turbo_split}
  decode:  {type: turbo_decoder, algorithm: max-log, iterations: $iterations}
  check:   {type: crc_check}
  count:   {type: error_counter, every_iteration: on}
edges:
  - source -> append -> encode -> link -> combine -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> check
  - check.out -> count.decoded
  - source -> count.sent
feedback:
  - {edge: combine -> combine.second, level: 2, resend: link, iterations: $rounds, until: check.passed, inner: $inner}
stop: {frames: 10000}
