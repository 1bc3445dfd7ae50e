version: 2
name: The heartbeat keeps its period, and 0 stops it
source: ATV32 CANopen manual S1A28699, Heartbeat Service
tags: [atv32, heartbeat]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read: { values: { producer_heartbeat: 0, consumer_heartbeat: 0 } }
  - write: { object: producer_heartbeat, value: 100 }
  - expect_period: { frame: "704#7F", every: 100ms, tolerance: 2ms, count: 8 }
  - write: { object: producer_heartbeat, value: 0 }
  - expect_none: { frame: "704#*", for: 1s }
