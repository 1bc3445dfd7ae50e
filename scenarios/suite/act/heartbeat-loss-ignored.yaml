version: 2
name: With 388 = 0 the drive keeps its operating point
source: ACT CM-CAN manual, 7
tags: [act, heartbeat]
nodes:
  drive: { model: act, id: 4, params: { 388: 0, 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "1016:01", value: 0x007F012C }
  - send: "77F#05"
  - expect_none: { frame: "?84#*", for: 2s }
  - read: { values: { statusword: 0x0627, "6044": 1200 } }
