version: 2
name: The user RPDO1 example sets both ramps
source: "Altivar 71 Guide d'exploitation CANopen, PDO1, Affectation utilisateur"
tags: [pdo, example]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: rpdo1, objects: ["6040", "203C:02", "203C:03"] }
  - nmt: start
  - send: "204#0F000A001400"
  - read: { values: { ACC: 10, dEC: 20, controlword: 0x000F } }
