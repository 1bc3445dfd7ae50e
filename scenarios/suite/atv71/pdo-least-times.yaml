version: 2
name: Inhibit time and event timer are at least 10 ms
source: "Altivar 71 Guide d'exploitation CANopen, Dictionnaire des objets"
tags: [pdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: "1800:03", value: 99, abort: any }
  - write: { object: "1800:05", value: 9, abort: any }
  - write: { values: { "1800:03": 100, "1800:05": 20 } }
  - nmt: start
  - expect_period: { frame: "184#*", every: 20ms }
