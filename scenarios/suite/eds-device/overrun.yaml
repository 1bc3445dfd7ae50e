version: 2
name: A lost frame is reported
source: "CiA 301, 7.2.7 emergency"
tags: [overrun]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - inject: { fault: overrun, node: unit }
  - expect_emcy: { code: 0x8110, within: 10ms }
  - read: { object: last_error, value: 0x8110 }
