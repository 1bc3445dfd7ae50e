version: 2
name: A period that the drive cannot follow raises AL3E5
source: LXM23A CANopen manual 0198441113938, 6.5 and 7.3
tags: [interpolation, sync]
matrix:
  - { ms: 21, us: 0 }
  - { ms: 2, us: 4000 }
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 7, "60C2:01": $ms, sync_period: $us } }
steps:
  - include: enable.steps.yaml
  - write: { object: controlword, value: 0x1F }
  - sync
  - expect: { frame: "081#0062110503000000", within: 1ms }
