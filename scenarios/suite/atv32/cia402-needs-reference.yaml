version: 2
name: Operation is enabled only once a reference has been written
source: ATV32 CANopen manual S1A28699, Enabling of Communication Channels
tags: [atv32, cia402, channels]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - state: switched_on
  - write: { object: controlword, value: enable_operation }
  - expect_state: { state: switched_on, for: 200ms, every: 100ms }
  - write: { object: vl_target_velocity, value: 0 }
  - expect_state: { state: operation_enabled, within: 50ms }
