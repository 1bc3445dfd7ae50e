version: 2
name: Halt stops by the type of stop, and stays in Operation enabled
source: ATV32 CANopen manual S1A28699, Stop Commands
tags: [atv32, velocity]
matrix:
  - { Stt: rMP, after: 395ms, within: 405ms }
  - { Stt: FSt, after: 95ms, within: 105ms }
  - { Stt: nSt, after: 0ms, within: 5ms }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 4, Stt: $Stt } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - pdo: { values: { controlword: 0x010F } }
  - expect_probe: { values: { speed: 0 }, after: $after, within: $within }
  - read: { object: statusword, value: operation_enabled }
  - pdo: { values: { controlword: enable_operation } }
  - expect_pdo: { values: { vl_velocity_actual: 1500 } }
