version: 2
name: Fast stop and freewheel stop at the terminals change the state
source: ATV32 CANopen manual S1A28699, Stop Commands
tags: [atv32, cia402, terminals]
matrix:
  - { function: FSt, state: switched_on }
  - { function: nSt, state: switch_on_disabled }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 4, $function: LI3 } }
steps:
  - expect_boot
  - set: { LI3: "on" }
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - set: { LI3: "off" }
  - expect_pdo: { values: { statusword: $state, vl_velocity_actual: 0 }, within: 150ms }
