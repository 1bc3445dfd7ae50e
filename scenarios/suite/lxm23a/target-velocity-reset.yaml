version: 2
name: A change of mode and a disabled power stage zero the target
source: LXM23A CANopen manual 0198441113938, 6.7
tags: [velocity]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3 } }
steps:
  - include: enable.steps.yaml
  - write: { values: { target_velocity: 3000, mode: 1 } }
  - read: { values: { target_velocity: 0, mode_display: 1 } }
  - write: { values: { mode: 3, target_velocity: 3000 } }
  - expect_probe: { values: { speed: 300 } }
  - state: switched_on
  - read: { object: target_velocity, value: 0 }
