version: 2
name: Sub-index 2 stores and restores the communication objects alone
source: ATV32 CANopen manual S1A28699, Communication Profile Area, 1010 and 1011
tags: [atv32, store]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: store_all, value: 1, abort: any }
  - write: { values: { ACC: 55, guard_time: 250, store_communication: save } }
  - inject: power_cycle
  - expect_boot
  - read: { values: { ACC: 30, guard_time: 250 } }
  - write: { object: restore_communication, value: load }
  - nmt: reset_communication
  - expect_boot
  - read: { object: guard_time, value: 0 }
