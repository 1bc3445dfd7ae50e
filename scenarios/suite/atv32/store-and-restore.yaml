version: 2
name: Stored values outlive a power cycle, until the defaults are restored
source: ATV32 CANopen manual S1A28699, Communication Profile Area, 1010 and 1011
tags: [atv32, store]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { values: { ACC: 55, guard_time: 250, store_all: save, dEC: 66 } }
  - inject: power_cycle
  - expect_boot
  - read: { values: { ACC: 55, guard_time: 250, dEC: 30 } }
  - write: { object: restore_all, value: load }
  - nmt: reset_node
  - expect_boot
  - read: { values: { ACC: 30, guard_time: 0 } }
