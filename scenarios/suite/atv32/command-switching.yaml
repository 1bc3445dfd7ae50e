version: 2
name: A bit of the control word hands the command to the terminals
source: ATV32 CANopen manual S1A28699, Monitoring of Communication Channels
tags: [atv32, channels, terminals]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1, CHCF: SEP, Cd2: tEr, CCS: C214 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 900 } }
  - pdo: { values: { controlword: 0x400F } }
  - expect_pdo: { values: { vl_velocity_actual: 0 } }
  - set: { LI1: "on" }
  - expect_pdo: { values: { vl_velocity_actual: 900 } }
