version: 2
name: Heartbeat loss trips a running drive
source: ATV32 CANopen manual S1A28699, Heartbeat Service; Last CANopen Detected Fault
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - nmt: start
  - pdo: { values: { controlword: shutdown, vl_target_velocity: 1200 } }
  - pdo: { values: { controlword: enable_operation } }
  - any_order:
      - expect_pdo: { values: { statusword: operation_enabled, vl_velocity_actual: 1200 } }
      - expect_none: { frame: "084#*", for: 1s }
  - stop: heartbeat
  - send: "77F#05"
  - any_order:
      - expect: { frame: "084#0081010000000000", after: 299ms, within: 310ms }
      - expect_pdo: { values: { statusword: fault, vl_velocity_actual: 0 }, within: 350ms }
  - read: { values: { ErCO: 4, ERRD: 0x8100 } }
