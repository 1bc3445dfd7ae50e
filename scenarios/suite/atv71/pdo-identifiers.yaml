version: 2
name: PDO1 keeps its identifier, and PDO2 can listen to another slave
source: "Altivar 71 Guide d'exploitation CANopen, Dictionnaire des objets"
tags: [pdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: "1400:01", value: 0x205, abort: 0x06090030 }
  - write: { object: "1800:01", value: 0x80000185, abort: 0x06090030 }
  - map_pdo: { pdo: rpdo2, id: 0x285, objects: [LFRD] }
  - nmt: start
  - send: "285#E803"
  - read: { object: LFRD, value: 1000 }
