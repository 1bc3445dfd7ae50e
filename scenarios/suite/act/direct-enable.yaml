version: 2
name: Only 0x0F skips the states between Switch-on inhibit and Operation enabled
source: ACT CM-CAN manual, 9.2
tags: [act, cia402]
nodes:
  drive: { model: act, id: 4 }
steps:
  - include: start.steps.yaml
  - send: "204#0700"
  - expect_none: { frame: "184#*", for: 100ms }
  - send: "204#0F00"
  - expect: { frame: "184#270?", within: 10ms }
