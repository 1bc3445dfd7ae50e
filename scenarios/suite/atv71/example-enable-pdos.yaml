version: 2
name: The PLC examples disable TPDO1 and enable RPDO2
source: "Altivar 71 Guide d'exploitation CANopen, Mise en œuvre logicielle"
tags: [pdo, example]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1800:01": 0x80000184, "1601:01": 0x203C0210, "1601:00": 1, "1401:01": 0x304 } }
  - nmt: start
  - send: "304#4D00"
  - expect_none: { frame: "184#*", for: 1100ms }
  - read: { object: ACC, value: 77 }
