version: 2
name: Switch on closes the line contactor
source: ATV32 CANopen manual S1A28699, Sequence for a Drive with Line Contactor Control
tags: [atv32, supply]
nodes:
  drive: { model: atv32, id: 4, params: { supply: contactor } }
steps:
  - expect_boot
  - write: { values: { vl_target_velocity: 0, controlword: shutdown } }
  - read: { object: statusword, value: 0x21, mask: 0xFF }
  - write: { object: controlword, value: switch_on }
  - expect_value: { object: statusword, value: 0x33, mask: 0xFF, within: 500ms }
  - state: operation_enabled
