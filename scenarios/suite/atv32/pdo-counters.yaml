version: 2
name: The drive counts its PDOs
source: ATV32 CANopen manual S1A28699, PDO Counter Display
tags: [atv32, diagnostics, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, transmission: sync }
  - nmt: start
  - send: ["204#00000000", "204#00000000", "204#00000000"]
  - repeat: { times: 2, steps: [sync, expect: "184#*"] }
  - read: { values: { nbrP: 3, nbtP: 2 } }
