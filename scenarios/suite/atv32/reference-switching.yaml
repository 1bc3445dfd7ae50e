version: 2
name: A terminal switches between two references
source: ATV32 CANopen manual S1A28699, Monitoring of Communication Channels
tags: [atv32, channels, terminals]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1, CHCF: SEP, Fr2: AI1, rFC: LI3 } }
steps:
  - expect_boot
  - set: { AI1: 2V }
  - include: { file: running.steps.yaml, with: { speed: 900 } }
  - set: { LI3: "on" }
  - expect_pdo: { values: { statusword: operation_enabled, vl_velocity_actual: 300 } }
  - set: { LI3: "off" }
  - expect_pdo: { values: { vl_velocity_actual: 900 } }
