version: 2
name: The device can produce SYNC
source: "CiA 301, 7.2.5 SYNC"
tags: [sync]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { sync_period: 10000, sync_cob_id: 0x40000080 } }
  - expect_period: { frame: "080#", every: 10ms }
  - write: { object: "1019", value: 2, abort: 0x08000022 }
