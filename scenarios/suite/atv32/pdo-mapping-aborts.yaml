version: 2
name: A mapping is refused if it cannot be carried
source: ATV32 CANopen manual S1A28699, SDO Service, cancellation codes
tags: [atv32, pdo, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: "1A01:01", value: 0x10080010, abort: 0x06040041 }
  - write: { object: "1601:01", value: 0x60410010, abort: 0x06040041 }
  - write: { object: "1A01:00", value: 5, abort: [0x06040042, 0x06090031] }
