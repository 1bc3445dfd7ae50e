version: 2
name: Two PDOs of one identifier within a millisecond raise AL112
source: LXM23A CANopen manual 0198441113938, 7.3
tags: [overrun, pdo]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  - write: { object: "1401:01", value: 0x301 }
  - cyclic: { frame: "201#0F00", every: 1ms }
  - cyclic: { frame: "301#0F0000000000", every: 1ms }
  - expect_none: { frame: "081#*", for: 10ms }
  - stop: all
  - wait: 5ms
  - send: "201#0F00"
  - wait: 700us
  - send: "201#0F00"
  - expect: { frame: "081#1081111201000000", within: 1ms }
  - expect_state: fault
  - state: { to: operation_enabled, reset_fault: true }
