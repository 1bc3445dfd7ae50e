version: 2
name: A mapping changes only while its PDO is disabled and its count is 0
source: "CiA 301, objects 1600 and 1A00"
tags: [pdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { object: "1A00:00", value: 0, abort: any }
  - write: { object: "1800:01", value: 0x185, abort: 0x06090030 }
  - write: { object: "1800:03", value: 10, abort: 0x06090030 }
  - write: { object: "1800:01", value: 0x80000184 }
  - write: { object: "1A00:01", value: 0x20000010, abort: any }
  - write: { object: "1A00:00", value: 0 }
  - write: { object: "1A00:01", value: 0x20040020, abort: 0x06040041 }
  - write: { object: "1A00:02", value: 0x20030040 }
  - write: { object: "1A00:00", value: 2, abort: 0x06040042 }
  - write: { object: "1800:01", value: 0x584, abort: 0x06090030 }
  - write: { object: "1800:02", value: 241, abort: 0x06090030 }
