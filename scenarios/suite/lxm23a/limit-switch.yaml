version: 2
name: A limit switch trips the drive, which can then move away
source: LXM23A CANopen manual 0198441113938, 6.1 and 7.3.1
tags: [velocity, limits]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3, quick_stop_deceleration: 200 } }
steps:
  - set: { positive_limit: 1280000 }
  - include: enable.steps.yaml
  # 40 ms and 0.2 turns to 600 rpm, then 80 ms to the switch, then 0.2 turns to stop.
  - write: { object: target_velocity, value: 6000 }
  - any_order:
      - expect: { frame: "081#4254211500000000", after: 121ms, within: 122ms }
      - expect_pdo: { values: { statusword: { value: 0x4008, mask: 0xC04F } }, after: 161ms, within: 162ms }
  - read: { object: position_actual, value: 1536000 }
  - state: { to: operation_enabled, reset_fault: true }
  - write: { object: target_velocity, value: -6000 }
  - expect_probe: { values: { positive_limit: off, fault: none }, after: 40ms, within: 43ms }
