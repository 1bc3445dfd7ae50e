version: 2
name: Jog is accepted as a mode
source: LXM23A CANopen manual 0198441113938, 6.3
tags: [cia402]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  - write: { object: mode, value: -1 }
  - read: { values: { mode_display: -1, statusword: operation_enabled } }
