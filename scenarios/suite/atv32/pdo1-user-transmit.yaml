version: 2
name: The manual's example of a user TPDO1
source: ATV32 CANopen manual S1A28699, PDO1, User Assignment
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, objects: ["6041", "6044", "6077", "2002:05"] }
  - set: { load: 83 }
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - wait: 50ms
  - expect: { frame: "184#3706DC053E032800", within: 1s }
