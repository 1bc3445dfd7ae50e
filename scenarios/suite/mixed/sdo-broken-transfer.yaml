version: 2
name: A wrong toggle bit and a client's silence end a segmented write
source: CiA 301, 7.2.4 SDO; the manuals do not list these two codes, and the time of 1 s is assumed
tags: [sdo, assumed]
matrix:
  model: [lxm23a, act]
nodes:
  drive: { model: $model, id: 4 }
steps:
  - expect_boot
  - send: "604#2117100002000000" # two bytes for 1017, in segments
  - expect: { frame: "584#60171000*", within: 50ms }
  - wait: 2ms
  - send: "604#1B64000000000000" # the first segment must have toggle 0
  - expect: { frame: "584#8017100000000305", within: 50ms }
  - wait: 2ms
  - send: "604#2117100002000000"
  - expect: { frame: "584#8017100000000405", after: 990ms, within: 1010ms }
  - read: { object: producer_heartbeat, value: 0 }
