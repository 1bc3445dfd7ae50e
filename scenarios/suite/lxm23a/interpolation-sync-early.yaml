version: 2
name: Two SYNCs in one period raise AL3E2
source: LXM23A CANopen manual 0198441113938, 7.3
tags: [interpolation, sync]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 7, "60C2:01": 10 } }
steps:
  - include: enable.steps.yaml
  - write: { object: controlword, value: 0x1F }
  - sync: 10ms
  - expect_none: { frame: "081#*", for: 43ms }
  - sync
  - expect: { frame: "081#0062110203000000", within: 1ms }
