version: 2
name: The server gives up a transfer that its client abandons
source: "CiA 301, 7.2.4 SDO"
tags: [sdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "604#4008100000000000"
  - expect: { frame: "584#4108100012000000", within: 20ms }
  - expect: { frame: "584#8008100000000405", within: 1080ms }
