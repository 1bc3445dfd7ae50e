version: 2
name: The STOP key ends a held quick stop
source: ATV32 CANopen manual S1A28699, Description of States, Quick stop active; Status Word
tags: [atv32, cia402]
nodes:
  drive: { model: atv32, id: 4, params: { QSTD: FSt6 } }
steps:
  - expect_boot
  - write: { object: vl_target_velocity, value: 0 }
  - state: quick_stop_active
  - set: { stop_key: "on" }
  - read: { object: statusword, value: 0x4040, mask: 0x404F }
