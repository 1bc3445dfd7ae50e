version: 2
name: Shutdown and Disable voltage lead back down the state chart
source: CiA 402, the state machine; the drive's CANopen manual does not show the chart
tags: [cia402, assumed]
matrix:
  - { transition: 6, from: switched_on, word: shutdown, to: ready_to_switch_on }
  - { transition: 7, from: ready_to_switch_on, word: disable_voltage, to: switch_on_disabled }
  - { transition: 8, from: operation_enabled, word: shutdown, to: ready_to_switch_on }
  - { transition: 10, from: switched_on, word: disable_voltage, to: switch_on_disabled }
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: vl_target_velocity, value: 0 }
  - state: $from
  - write: { object: controlword, value: $word }
  - read: { object: statusword, value: $to }
