version: 2
name: Only stored values outlast a reset and a power cycle
source: LXM23A CANopen manual 0198441113938, 3.6.1 and object 1010
tags: [store]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - write: { values: { profile_acceleration: 500, guard_time: 70, P1-44: 128, store_all: save } }
  - write: { values: { profile_acceleration: 600, guard_time: 80 } }
  - nmt: reset_communication
  - expect_boot
  - read: { values: { profile_acceleration: 600, guard_time: 70 } }
  - nmt: reset_node
  - expect_boot
  - read: { values: { profile_acceleration: 500 } }
  - inject: power_cycle
  - expect_boot
  - read: { values: { profile_acceleration: 500, guard_time: 70, "6093:01": 128 } }
