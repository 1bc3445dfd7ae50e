version: 2
name: Type 253 samples on request, and type 252 on SYNC
source: "CiA 301, 7.2.2 PDO"
tags: [pdo, sync]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { object: "1800:02", value: 253 }
  - nmt: start
  - set: { Level: 1 }
  - expect_none: { frame: "184#*", for: 20ms }
  - send: "184#R2"
  - expect: { frame: "184#0100", within: 20ms }
  - write: { object: "1800:02", value: 252 }
  - sync
  - set: { Level: 2 }
  - send: "184#R2"
  - expect: { frame: "184#0100", within: 20ms }
  - write: { object: "1800:01", value: 0x40000184 }
  - send: "184#R2"
  - expect_none: { frame: "184#*", for: 20ms }
