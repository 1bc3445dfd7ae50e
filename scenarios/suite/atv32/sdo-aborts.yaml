version: 2
name: Each mistake gets its cancellation code
source: ATV32 CANopen manual S1A28699, SDO Service, cancellation codes
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read: { object: "5FFF", abort: 0x06020000 }
  - read: { object: "1016:02", abort: 0x06090011 }
  - write: { object: device_type, value: 0, abort: [0x06010000, 0x06010002] }
  - write: { object: ACC, value: 65535, abort: [0x06090030, 0x06090031] }
  - write: { object: quick_stop_option, value: 3, abort: 0x06090030 }
  - send: "604#E000100000000000"
  - expect: "584#80??????01000405"
  - read: { object: device_name, mode: block, abort: 0x05040001 }
