version: 2
name: A blocked axis trips on its following error
source: LXM23A CANopen manual 0198441113938, 6.4 and 7.3.1
tags: [position, blocked]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, following_error_window: 2000 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_position, value: 50000 }
  - send: "201#1F00"
  - wait: 100ms
  # 2000 pulses at 10000/s take 200 ms.
  - set: { blocked: on }
  - any_order:
      - expect_probe: { values: { following_error: { min: 1000 }, torque: 3000 }, after: 99ms, within: 102ms }
      - expect: { frame: "081#1186210900000000", after: 200ms, within: 201ms }
      - expect_pdo: { values: { statusword: fault + following_error }, within: 203ms }
  - state: { to: operation_enabled, reset_fault: true }
  - read: { object: statusword, value: 0x0637 }
