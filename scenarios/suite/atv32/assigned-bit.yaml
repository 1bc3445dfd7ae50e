version: 2
name: A function can be assigned to a bit of the control word
source: ATV32 CANopen manual S1A28699, Assigning Control Word Bits
tags: [atv32, velocity]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dCI: C213 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - pdo: { values: { controlword: 0x200F } }
  - expect_pdo: { values: { vl_velocity_actual: 0 }, within: 1s }
