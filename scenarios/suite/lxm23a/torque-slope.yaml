version: 2
name: The torque follows its slope against a blocked shaft
source: LXM23A CANopen manual 0198441113938, 6.8
tags: [torque, blocked]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 4, torque_slope: 400 } }
steps:
  - set: { blocked: on }
  - include: enable.steps.yaml
  # 400 ms to 100 %, so 600 ms to 150 %, and 800 ms from there to -50 %.
  - write: { object: target_torque, value: 1500 }
  - any_order:
      - expect_probe: { values: { torque: { min: 500 } }, after: 200ms, within: 203ms }
      - expect: { frame: "181#3706", after: 601ms, within: 602ms }
  - write: { object: target_torque, value: -500 }
  - expect: { frame: "181#3706", after: 801ms, within: 802ms }
  - read: { values: { "6074": -500, torque_actual: -500, position_actual: 0 } }
  - write: { object: mode, value: 3 }
  - read: { object: target_torque, value: 0 }
