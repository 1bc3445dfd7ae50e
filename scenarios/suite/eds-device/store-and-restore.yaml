version: 2
name: Stored values outlast the power, and restored ones come with the next reset
source: "CiA 301, objects 1010 and 1011"
tags: [store]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { object: store_all, value: 1, abort: 0x08000020 }
  - write: { values: { guard_time: 50, Label: kept, store_all: save } }
  - write: { object: Label, value: lost }
  - inject: { fault: power_cycle, for: 10ms }
  - expect_boot
  - read: { values: { guard_time: 50, Label: kept, store_all: 1 } }
  - write: { object: restore_communication, value: load }
  - read: { object: guard_time, value: 50 }
  - nmt: reset_node
  - expect_boot
  - read: { values: { guard_time: 0, Label: kept } }
