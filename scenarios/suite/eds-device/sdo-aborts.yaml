version: 2
name: Each kind of wrong access has its abort code
source: "CiA 301, 7.2.4 SDO"
tags: [sdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - read: { object: "5FFF", type: u8, abort: 0x06020000 }
  - read: { object: "1018:04", type: u32, abort: 0x06090011 }
  - read: { object: Password, abort: 0x06010001 }
  - write: { object: Level, value: 1, abort: 0x06010002 }
  - write: { object: Flow target, type: i32, value: 1, abort: 0x06070012 }
  - write: { object: Flow target, type: i8, value: 1, abort: 0x06070013 }
  - write: { object: Flow target, value: 501, abort: 0x06090031 }
  - write: { object: Flow target, value: -501, abort: 0x06090032 }
  - write: { object: Gain, value: 2.5, abort: 0x06090031 }
  - write: { object: Valve open, type: u8, value: 2, abort: 0x06090030 }
  - write: { values: { Flow target: -500, Gain: 0.5 } }
