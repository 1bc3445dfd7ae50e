version: 2
name: A fault passes through Fault reaction active (transitions 13, 14 and 15)
source: ATV32 CANopen manual S1A28699, Description of States
tags: [atv32, cia402, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 5, COL: rMP } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - inject: overrun
  - any_order:
      - expect_pdo: { values: { statusword: fault_reaction_active }, within: 50ms }
      - expect_pdo: { values: { statusword: fault, vl_velocity_actual: 0 }, after: 500ms, within: 550ms }
  - pdo: { values: { controlword: fault_reset } }
  - any_order:
      - expect_emcy: { code: 0, register: 0, within: 10ms }
      - expect_pdo: { values: { statusword: switch_on_disabled }, within: 50ms }
