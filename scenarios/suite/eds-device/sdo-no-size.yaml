version: 2
name: A download with no size takes as many bytes as the object has
source: "CiA 301, 7.2.4 SDO"
tags: [sdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "604#2200200034010000"
  - expect: { frame: "584#6000200000000000", within: 20ms }
  - send: "604#2200200064000A0B"
  - expect: { frame: "584#6000200000000000", within: 20ms }
  - send: "604#4000200000000000"
  - expect: { frame: "584#4B00200064000000", within: 20ms }
