version: 2
name: The abort codes of the manual
source: "Altivar 71 Guide d'exploitation CANopen, Service SDO"
tags: [sdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - send: "604#E000100000000000"
  - expect: { frame: "584#8000100001000405", within: 20ms }
  - write: { object: device_type, value: 1, abort: [0x06010000, 0x06010002] }
  - read: { object: "5FFF", type: u16, abort: 0x06020000 }
  - read: { object: "1018:04", type: u32, abort: 0x06090011 }
  - write: { object: "1A01:01", value: 0x10000020, abort: 0x06040041 }
  - write: { object: "1A01:00", value: 5, abort: 0x06040042 }
  - write: { object: "1800:03", value: 99, abort: 0x06090030 }
  - write: { object: ACC, value: 65535, abort: 0x06090031 }
