version: 1
name: Every CANopen step
tags: canopen
bus: { bitrate: 500k }
sdo: { timeout: 30ms, gap: 2ms }
limit: 100000
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1 } }
  other: { profile: ../profiles/device.profile.yaml, id: 5 }
invariants:
  - legal_transitions
  - sdo_answered_once
  - pdo_only_operational: { within: 3ms }
  - loss_reaction: { within: 60ms }
  - never: "7FE#*"
  - whenever: { frame: "604#4000100000000000", expect: "584#*", within: 20ms }
  - always: { node: drive, values: { ACC: { min: 1, max: 2 }, dEC: { value: 1, mask: 0xFF } } }
steps:
  - expect_boot: { node: drive, after: 400ms, within: 600ms }
  - send: ["123#01", "00000123#0102", "123#R2"]
  - queue: "604#4000100000000000"
  - expect: { frame: "584#43??10*", from: drive, after: 100us, within: 5ms }
  - expect_none: { frame: "584#*", from: drive, for: 10ms }
  - cyclic: { frame: "321#AA", every: 10ms }
  - expect_period: { frame: "321#*", every: 11ms, tolerance: 2ms, count: 2, within: 20ms }
  - stop: "321"
  - sync
  - sync: { every: 10ms }
  - heartbeat: { every: 10ms, id: 100, state: pre_operational }
  - guarding: { every: 10ms, node: drive }
  - expect_nmt: { state: pre_operational, node: drive, after: 100us, within: 20ms }
  - stop: { cyclic: guarding, node: drive }
  - wait: 15ms
  - stop: all
  - heartbeat: { every: 10ms, state: boot_up }
  - wait: 1ms
  - stop: heartbeat
  - read: { node: drive, object: device_type, value: 0x0192, mask: 0xFFFF, mode: auto }
  - read: { node: drive, object: "203C:02", type: u16, min: 1, max: 1 }
  - read: { node: drive, values: { ACC: { min: 0, max: 5 }, device_type: { value: 0x92, mask: 0xFF } } }
  - write: { node: other, object: "2001", type: string, value: nine byte, mode: block }
  - read: { node: other, object: "2001", value: nine byte, mode: block, block_size: 1 }
  - write: { node: drive, object: ACC, value: 1, mode: segmented }
  - write: { node: drive, object: device_type, value: "hex:01020304", abort: [0x06010000, 0x06010002] }
  - nmt: { command: stop, node: all }
  - read: { node: drive, object: ACC, abort: timeout }
  - read: { node: drive, object: ACC, abort: timeout, timeout: 5ms }
  - write: { node: drive, values: { ACC: 1 }, abort: timeout, timeout: 7ms }
  - nmt: pre_operational
  - map_pdo:
      node: drive
      pdo: tpdo1
      objects: [statusword, { object: vl_velocity_actual, bits: 16 }]
      transmission: event
      id: 0x190
      inhibit: 40ms
      event_timer: 200ms
  - map_pdo: { node: other, pdo: tpdo1, transmission: sync, enabled: false }
  - nmt: { command: start, node: drive }
  - pdo: { node: drive, pdo: rpdo1, values: { vl_target_velocity: 300 }, every: 50ms }
  - state: { node: drive, to: ready_to_switch_on, via: pdo }
  - state: { node: drive, to: operation_enabled, within: 1s }
  - expect_pdo:
      node: drive
      pdo: tpdo1
      values: { vl_velocity_actual: { min: 299, max: 301 }, statusword: { value: 0x27, mask: 0x6F } }
      after: 1ms
      within: 1s
  - stop: { cyclic: rpdo1, node: drive }
  - expect_state: { node: drive, state: operation_enabled, every: 20ms, for: 30ms }
  - expect_value: { node: drive, object: statusword, type: u16, value: 0x27, mask: 0x6F, every: 20ms, for: 60ms }
  - expect_probe: { node: drive, values: { speed: { value: 300, mask: 0xFFFF } }, every: 5ms, for: 70ms }
  - expect_controller: { node: master, state: active, for: 80ms }
  - write: { node: drive, object: vl_target_velocity, value: 1200 }
  - expect_value: { node: drive, object: vl_velocity_actual, min: 1100, max: 1200, every: 20ms, after: 5ms, within: 1s }
  - expect_value: { node: drive, values: { ACC: { min: 1, max: 1 }, dEC: { value: 1, mask: 1 } } }
  - write: { node: drive, object: vl_target_velocity, value: 0 }
  - expect_probe: { node: drive, values: { speed: { min: 0, max: 10 } }, after: 5ms, within: 1s }
  - state: { node: drive, to: switch_on_disabled, via: sdo }
  - set: { node: drive, LI3: on }
  - inject: { node: drive, fault: trip, code: OHF }
  - expect_emcy: { node: drive, code: OHF, register: 1, after: 10us, within: 10ms }
  - expect_state: { node: drive, state: fault, after: 0s, within: 1s }
  - state: { node: drive, to: switched_on, reset_fault: true }
  - repeat: { times: 2, steps: [{ send: "100#" }, { wait: 1ms }] }
