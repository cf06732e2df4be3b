version: 1
about: A convolutional code under any arithmetic and schedule of the BCJR decoder.
vars:
  code: gsm
  k: 1024
  puncture: none
  ebn0: 3
  algorithm: map  # or max-log, log-map, fixed-point
  schedule: full  # or sliding, forward, combined
  overlap: 0      # of sliding and combined; 0 for the default
  interval: 0     # of forward and combined; 0 keeps a metric wherever the error demands it
blocks:
  source:     {type: random_bits, length: $k}
  encode:     {type: conv_encoder, code: $code}
  puncture:   {type: puncturer, pattern: $puncture}
  link:       {type: modem_channel, prefix: none, ebn0: $ebn0}
  depuncture: {type: depuncturer}
  decode:     {type: bcjr, algorithm: $algorithm, schedule: $schedule, overlap: $overlap, interval: $interval}
  decide:     {type: hard_decision}
  count:      {type: error_counter}
edges:
  - source -> encode -> puncture -> link -> depuncture -> decode.channel
  - decode.posterior -> decide -> count.decoded
  - source -> count.sent
sweep: {ebn0: {from: 0, to: 5, step: 1}}
stop: {errors: 100, frames: 100000}
