version: 2
name: Shutdown, Disable voltage and Quick stop skip states on the way down
source: LXM23A CANopen manual 0198441113938, 6.2
tags: [cia402]
matrix:
  - { transition: T8, from: operation_enabled, word: shutdown, to: ready_to_switch_on }
  - { transition: T9, from: operation_enabled, word: disable_voltage, to: switch_on_disabled }
  - { transition: T10, from: switched_on, word: disable_voltage, to: switch_on_disabled }
  - { transition: T10, from: switched_on, word: quick_stop, to: switch_on_disabled }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - state: $from
  - write: { object: controlword, value: $word }
  - read: { object: statusword, value: $to }
