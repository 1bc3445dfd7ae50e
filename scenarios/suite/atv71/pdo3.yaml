version: 2
name: PDO3 has the fixed mapping of the programmable card
source: "Altivar 71 Guide d'exploitation CANopen, PDO3"
tags: [pdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - read: { values: { "1602:01": 0x20640210, "1602:04": 0x20640510, "1A02:01": 0x20640C10, "1A02:04": 0x20640F10 } }
  - write: { object: "1A02:01", value: 0x60410010, abort: [0x06010000, 0x06010002] }
  - write: { values: { "1402:01": 0x404, "1802:01": 0x384 } }
  - nmt: start
  - expect: { frame: "384#????????????????", within: 10ms }
  - send: "404#0100020003000400"
  - read: { values: { RP31: 1, RP34: 4 } }
