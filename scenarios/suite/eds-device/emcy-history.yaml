version: 2
name: Errors add up in the register and the history
source: "CiA 301, 7.2.7 emergency"
tags: [emcy]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - inject: { fault: trip, code: 0x4210, for: 100ms }
  - expect: { frame: "084#1042090000000000", within: 5ms }
  - inject: { fault: trip, code: 0x3210, for: 200ms }
  - any_order:
      - expect: { frame: "084#10320D0000000000", within: 5ms }
      - expect: { frame: "084#0000050000000000", within: 110ms }
      - expect: { frame: "084#0000000000000000", within: 210ms }
  - read: { values: { "1003:00": 2, "1003:01": 0x3210, "1003:02": 0x4210 } }
  - write: { object: "1003:00", value: 1, abort: 0x06090030 }
  - write: { object: "1003:00", value: 0 }
  - read: { object: "1003:01", abort: 0x08000024 }
