version: 2
name: Both resets end in a boot-up from every state
source: ATV32 CANopen manual S1A28699, Network Management; Boot Up Service
tags: [atv32, nmt]
matrix:
  from: [pre_operational, start, stop]
  reset: [reset_node, reset_communication]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: guard_time, value: 500 }
  - nmt: $from
  - nmt: $reset
  - expect_boot: { within: 3s }
  - read: { values: { guard_time: 0, nMtS: pre_operational, statusword: switch_on_disabled } }
