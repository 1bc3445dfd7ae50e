version: 2
name: A quick stop takes the fast ramp, and its option decides the last state
source: ATV32 CANopen manual S1A28699, Description of States, Quick stop active
tags: [atv32, cia402, velocity]
matrix:
  - { QSTD: FSt2, ends: switch_on_disabled }
  - { QSTD: FSt6, ends: quick_stop_active }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 8, QSTD: $QSTD } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - pdo: { values: { controlword: quick_stop } }
  - any_order:
      - expect_pdo: { values: { statusword: quick_stop_active }, within: 40ms }
      - expect_probe: { values: { speed: 0 }, after: 195ms, within: 205ms }
  - wait: 10ms
  - expect_state: { state: $ends, for: 100ms }
