version: 2
name: A dummy leaves a gap, and a boolean takes one bit
source: "CiA 301, 7.2.2 PDO"
tags: [pdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1400:01": 0x80000204, "1600:00": 0, "1600:01": 0x00050008, "1600:02": 0x20020001, "1600:03": 0x20000010 } }
  - write: { values: { "1600:00": 3, "1400:01": 0x204 } }
  - nmt: start
  - send: "204#AAFDFF01"
  - read: { values: { Valve open: 1, Flow target: -2 } }
