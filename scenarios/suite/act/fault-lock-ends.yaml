version: 2
name: An acknowledgement counts as soon as the 15 s are over
source: ACT CM-CAN manual, 9.2
tags: [act, fault]
nodes:
  drive: { model: act, id: 4 }
steps:
  - include: start.steps.yaml
  - inject: { fault: trip, code: F01 }
  - wait: 15s
  - send: "204#8000"
  - expect: { frame: "184#4002", within: 10ms }
  - read: { values: { "1001": 0, "260": 0 } }
