version: 1
name: Profiles that extend a built-in model
nodes:
  pump: { profile: ../profiles/inverter.profile.yaml, id: 1 }
  axis: { profile: ../profiles/servo.profile.yaml, id: 2 }
  fan: { profile: ../profiles/act.profile.yaml, id: 3 }
steps:
  - expect_boot
  - read: { node: pump, object: ACC, value: 5 }
  - read: { node: pump, object: "6502", type: u32, abort: 0x06020000 }
  - nmt: start
  - write: { node: pump, object: vl_target_velocity, value: 300 }
  - state: { node: pump, to: operation_enabled }
  - state: { node: pump, to: switched_on }
  - write: { node: axis, values: { mode: 4 } }
  - state: { node: axis, to: operation_enabled }
  - write: { node: axis, object: "6071", value: 1000 }
  - wait: 20ms
  - read: { node: axis, values: { "606C": { min: 1 }, "6077": { max: 500 }, statusword: operation_enabled } }
  - inject: { node: fan, fault: trip, code: F0200 }
  - wait: 250ms
  - state: { node: fan, to: switched_on, reset_fault: true, within: 1s }
  - nmt: { command: pre_operational, node: pump }
  - expect_state: { node: pump, state: fault }
  - state: { node: pump, to: switched_on, reset_fault: true }
  - write: { node: pump, object: consumer_heartbeat, value: 0x007F0032 }
  - nmt: { command: start, node: pump }
  - send: "77F#05"
  - expect_state: { node: pump, state: fault }
  - send: "77F#05"
  - write: { node: pump, object: consumer_heartbeat, value: 0 }
  - state: { node: pump, to: switched_on, reset_fault: true }
  - read: { node: pump, object: ErCO }
