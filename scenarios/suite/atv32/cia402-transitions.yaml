version: 2
name: Each command takes its transition
source: ATV32 CANopen manual S1A28699, Control Word; Status Word
tags: [atv32, cia402]
matrix:
  - { transition: 2, from: switch_on_disabled, word: 0x0006, status: 0x21 }
  - { transition: 3, from: ready_to_switch_on, word: 0x0007, status: 0x23 }
  - { transition: 4, from: switched_on, word: 0x000F, status: 0x27 }
  - { transition: 5, from: operation_enabled, word: 0x0007, status: 0x23 }
  - { transition: 6, from: switched_on, word: 0x0006, status: 0x21 }
  - { transition: 7, from: ready_to_switch_on, word: 0x0000, status: 0x40 }
  - { transition: 7, from: ready_to_switch_on, word: 0x0002, status: 0x40 }
  - { transition: 8, from: operation_enabled, word: 0x0006, status: 0x21 }
  - { transition: 9, from: operation_enabled, word: 0x0000, status: 0x40 }
  - { transition: 10, from: switched_on, word: 0x0000, status: 0x40 }
  - { transition: 10, from: switched_on, word: 0x0002, status: 0x40 }
  - { transition: 11, from: operation_enabled, word: 0x0002, status: 0x07 }
  - { transition: 12, from: quick_stop_active, word: 0x0000, status: 0x40 }
nodes:
  drive: { model: atv32, id: 4, params: { QSTD: FSt6 } }
steps:
  - expect_boot
  - read: { object: statusword, value: 0x40, mask: 0x6F } # transition 1
  - write: { object: vl_target_velocity, value: 0 }
  - state: $from
  - write: { object: controlword, value: $word }
  - read: { object: statusword, value: $status, mask: 0x6F }
