version: 2
name: A block upload checks its block size and may fall back to a plain one
source: "CiA 301, 7.2.4 SDO"
tags: [sdo, block]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "604#A008100000000000"
  - expect: { frame: "584#8008100002000405", within: 20ms }
  - send: "604#A008100080000000"
  - expect: { frame: "584#8008100002000405", within: 20ms }
  - send: "604#A00010007F040000"
  - expect: { frame: "584#4300100000000000", within: 20ms }
