version: 2
name: A lost heartbeat is reported and ends Operational
source: "CiA 301, 7.2.8 error control"
tags: [heartbeat]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1016:01": 0x007F0064, producer_heartbeat: 100 } }
  - write: { object: "1016:02", value: 0x007F0032, abort: 0x06040043 }
  - nmt: start
  - expect_none: { frame: "084#*", for: 250ms }
  - send: "77F#05"
  - any_order:
      - expect: { frame: "084#3081110000000000", after: 100ms, within: 102ms }
      - expect_nmt: { state: pre_operational, within: 200ms }
  - send: "77F#05"
  - expect: { frame: "084#0000000000000000", within: 20ms }
