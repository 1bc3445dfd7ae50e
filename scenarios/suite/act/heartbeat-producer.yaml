version: 2
name: The heartbeat follows 1017, and 0 ends it
source: ACT CM-CAN manual, 8.1.10
tags: [act, heartbeat]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "1017", value: 100 }
  - expect_period: { frame: "704#7F", every: 100ms, tolerance: 1ms }
  - write: { object: "1017", value: 0 }
  - expect_none: { frame: "704#*", for: 1s }
