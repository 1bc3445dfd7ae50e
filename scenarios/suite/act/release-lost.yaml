version: 2
name: Without S1IND the running drive falls back to Ready at once
source: ACT CM-CAN manual, 9.2
tags: [act, cia402, terminals]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - set: { S1IND: off }
  - any_order:
      - expect: { frame: "184#2300", within: 10ms }
      - expect_probe: { values: { power_stage: off }, for: 1s }
