version: 2
name: The manual's example of TPDO2
source: ATV32 CANopen manual S1A28699, PDO2
tags: [atv32, pdo]
# 83 % torque at 904 rpm is half the rated power.
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo2, objects: ["2029:16", "2002:05", "2002:0C"] }
  - set: { load: 83 }
  - include: { file: running.steps.yaml, with: { speed: 904 } }
  - wait: 50ms
  - expect: { frame: "284#000028003200", within: 1s }
