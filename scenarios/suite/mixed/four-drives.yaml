version: 2
name: Four makes of drive run on one bus, and each reacts in its own way when the master falls silent
source: The CANopen manuals of the Altivar 32, Altivar 71, Lexium 23A and ACT, on heartbeat and emergencies
tags: [heartbeat, motion]
bus: { bitrate: 500k }
nodes:
  conveyor: { model: atv32, id: 1, params: { ACC: 2 } }
  hoist: { model: atv71, id: 2, params: { ACC: 2 } }
  axis: { model: lxm23a, id: 3 }
  pump: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { node: conveyor, values: { consumer_heartbeat: 0x007F012C, LFRD: 1200 } }
  - write: { node: hoist, values: { consumer_heartbeat: 0x007F012C, LFRD: -600 } }
  - write: { node: axis, values: { consumer_heartbeat: 0x007F012C, mode: 3 } }
  - write: { node: pump, values: { consumer_heartbeat: 0x007F012C, "6048:01": 3000, vl_target_velocity: 300 } }
  - heartbeat: 100ms
  - nmt: { command: start, node: all }
  - state: { node: conveyor, to: operation_enabled }
  - state: { node: hoist, to: operation_enabled }
  - state: { node: axis, to: operation_enabled }
  - state: { node: pump, to: operation_enabled }
  - write: { node: axis, object: target_velocity, value: 10000 }
  - wait: 300ms
  - read: { node: conveyor, object: vl_velocity_actual, value: 1200 }
  - read: { node: hoist, object: vl_velocity_actual, value: -600 }
  - read: { node: axis, object: velocity_actual, value: 10000 }
  - read: { node: pump, object: vl_velocity_actual, value: 300 }
  - inject: { fault: heartbeat_loss, node: master }
  - any_order:
      - expect_emcy: { node: conveyor, code: 0x8100, within: 310ms }
      - expect_emcy: { node: hoist, code: 0x8100, within: 310ms }
      - expect_emcy: { node: axis, code: 0x8130, within: 310ms }
      - expect: { frame: "084#*", within: 310ms }
  - expect_state: { node: conveyor, state: fault }
  - expect_state: { node: hoist, state: fault }
  - expect_state: { node: axis, state: fault }
  - expect_state: { node: pump, state: fault }
