version: 2
name: Disable operation freewheels or ramps, by its option
source: ATV32 CANopen manual S1A28699, Description of States, Operation enabled
tags: [atv32, cia402, velocity]
matrix:
  - { option: 0, after: 0ms, within: 35ms }
  - { option: 1, after: 299ms, within: 335ms }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 3 } }
steps:
  - expect_boot
  - write: { object: disable_operation_option, value: $option }
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - pdo: { values: { controlword: disable_operation } }
  - expect_pdo: { values: { statusword: switched_on }, after: $after, within: $within }
  - read: { object: vl_velocity_actual, value: 0 }
