version: 2
name: A command with no transition changes nothing
source: ATV32 CANopen manual S1A28699, Control Word; Description of States
tags: [atv32, cia402]
matrix:
  - { from: switch_on_disabled, word: switch_on }
  - { from: switch_on_disabled, word: enable_operation }
  - { from: switch_on_disabled, word: fault_reset }
  - { from: quick_stop_active, word: enable_operation }
  - { from: quick_stop_active, word: shutdown }
nodes:
  drive: { model: atv32, id: 4, params: { QSTD: FSt6 } }
steps:
  - expect_boot
  - write: { object: vl_target_velocity, value: 0 }
  - state: $from
  - write: { object: controlword, value: $word }
  - expect_state: { state: $from, for: 100ms }
