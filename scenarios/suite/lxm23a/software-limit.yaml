version: 2
name: A move beyond a software limit ends there with an alarm
source: LXM23A CANopen manual 0198441113938, 3.3.4 and 7.3.1
tags: [position, limits]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, "607D:01": -1000, "607D:02": 1000 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_position, value: -5000 }
  - send: "201#1F00"
  - expect: { frame: "081#4554218502000000", after: 101ms, within: 102ms }
  - read: { values: { statusword: fault, position_actual: -1000 } }
