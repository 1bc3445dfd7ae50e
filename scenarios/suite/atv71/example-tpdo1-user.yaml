version: 2
name: The user TPDO1 example adds torque and current
source: "Altivar 71 Guide d'exploitation CANopen, PDO1, Affectation utilisateur"
tags: [pdo, example]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, nCr: 48 } }
steps:
  - expect_boot
  - set: { load: 83% }
  - map_pdo: { pdo: tpdo1, objects: ["6041", "6044", "6077", "2002:05"] }
  - nmt: start
  - send: ["204#0600DC05", "204#0F00DC05"]
  - expect: { frame: "184#3706DC053E032800", within: 250ms }
