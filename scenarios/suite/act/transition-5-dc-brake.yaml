version: 2
name: With 392 = 1 no control word counts until the braking time is over
source: ACT CM-CAN manual, 9.2.2
tags: [act, cia402]
nodes:
  drive: { model: act, id: 4, params: { 392: 1, 420: 4000, 632: 15 } }
steps:
  - include: at-speed.steps.yaml
  - send: ["204#0700", "204#0000"]
  - any_order:
      - expect_probe: { values: { state: operation_enabled }, for: 1490ms }
      - expect: { frame: "184#4002", after: 1499ms, within: 1501ms }
  - send: "304#0F00B004"
  - wait: 1s
  - send: "204#0700"
  - expect: { frame: "184#2302", after: 1500ms, within: 1501ms }
