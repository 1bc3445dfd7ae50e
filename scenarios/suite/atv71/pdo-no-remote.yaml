version: 2
name: The types 252 and 253 do not exist
source: "Altivar 71 Guide d'exploitation CANopen, PDO (Process Data Objects)"
tags: [pdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: "1800:02", value: 252, abort: 0x06090030 }
  - write: { object: "1800:02", value: 253, abort: 0x06090030 }
  - write: { object: "1800:02", value: 254 }
