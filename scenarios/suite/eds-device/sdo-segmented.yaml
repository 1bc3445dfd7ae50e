version: 2
name: Strings, empty domains and 64-bit numbers go in segments
source: "CiA 301, 7.2.4 SDO"
tags: [sdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "604#4006200000000000"
  - expect: { frame: "584#4106200000000000", within: 20ms }
  - send: "604#6000000000000000"
  - expect: { frame: "584#0F00000000000000", within: 20ms }
  - write: { values: { Label: second floor left, Dosed total: 0xFEDCBA9876543210 } }
  - read: { values: { Label: second floor left, Dosed total: 0xFEDCBA9876543210 } }
