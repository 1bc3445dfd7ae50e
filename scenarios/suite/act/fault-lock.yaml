version: 2
name: A fault cannot be acknowledged for 15 s
source: ACT CM-CAN manual, 8.1.12 and 9.2
tags: [act, fault, emcy]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - inject: { fault: trip, code: F0401 }
  - any_order:
      - expect: { frame: "084#1043??0000000104", within: 10ms }
      - expect: { frame: "184#08??", within: 10ms }
  - wait: 14980ms
  - send: "204#8000"
  - expect_none: { frame: "?84#*", for: 1s }  # a bit that stays set is no edge
  - send: ["204#0000", "204#8000"]
  - any_order:
      - expect: { frame: "084#0000000000000000", within: 10ms }
      - expect: { frame: "184#4002", within: 10ms }
