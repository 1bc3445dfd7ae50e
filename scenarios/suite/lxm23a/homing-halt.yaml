version: 2
name: A halt ends the homing
source: LXM23A CANopen manual 0198441113938, 6.6.1
tags: [homing, halt]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 6, homing_method: 18 } }
steps:
  - include: enable.steps.yaml
  - send: "201#1F00"
  - expect_probe: { values: { speed: 100 }, within: 6ms }
  - send: "201#1F01"
  - expect: { frame: "181#3706", after: 4ms, within: 5ms }
  - send: "201#1F00"
  - expect_probe: { values: { speed: 0 }, for: 100ms }
