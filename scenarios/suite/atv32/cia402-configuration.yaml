version: 2
name: Configuration parameters are locked while running, and drop Switched on
source: ATV32 CANopen manual S1A28699, Description of States; Summary
tags: [atv32, cia402]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: vl_target_velocity, value: 0 }
  - state: operation_enabled
  - write: { object: ACC, value: 20 }
  - write: { object: rIn, value: "YES", abort: any }
  - state: switched_on
  - write: { object: rIn, value: "YES" }
  - read: { object: statusword, value: switch_on_disabled }
