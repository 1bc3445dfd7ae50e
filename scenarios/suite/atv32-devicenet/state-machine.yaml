version: 2
name: Shutdown and Disable voltage lead back down the state chart
source: ATV32 DeviceNet manual, Control Word
tags: [devicenet, native]
matrix:
  - { transition: 6, first: switch_on, from: switched_on, word: shutdown, to: ready_to_switch_on }
  - { transition: 7, first: shutdown, from: ready_to_switch_on, word: disable_voltage, to: switch_on_disabled }
  - { transition: 9, first: enable_operation, from: operation_enabled, word: disable_voltage, to: switch_on_disabled }
  - { transition: 10, first: switch_on, from: switched_on, word: disable_voltage, to: switch_on_disabled }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 100 } }
steps:
  - include: polled.steps.yaml
  - set_outputs: { controlword: shutdown }
  - poll: 50ms
  - set_outputs: { controlword: $first }
  - expect_inputs: { values: { statusword: $from }, within: 10ms }
  - set_outputs: { controlword: $word }
  - expect_inputs: { values: { statusword: $to }, within: 10ms }
