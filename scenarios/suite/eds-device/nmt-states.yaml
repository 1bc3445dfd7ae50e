version: 2
name: Stopped has no SDO, and only Operational has PDOs
source: "CiA 301, 7.3.2 NMT states"
tags: [nmt]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "204#0500"
  - expect_none: { frame: "184#*", for: 20ms }
  - nmt: stop
  - read: { object: Flow target, timeout: 50ms, abort: timeout }
  - nmt: start
  - expect: { frame: "184#0000", within: 5ms }
  - read: { object: Flow target, value: 0 }
  - send: "204#0500"
  - read: { object: Flow target, value: 5 }
