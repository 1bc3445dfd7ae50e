version: 2
name: The drive counts the frames that went wrong each way
source: ATV32 CANopen manual S1A28699, Counters
tags: [atv32, diagnostics]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read: { values: { tEC1: 0, rEC1: 0 } }
  - inject: { fault: corrupt, node: drive, count: 3 }
  - read: device_type
  - inject: { fault: corrupt, node: master, count: 5 }
  - read: device_type
  - read: { values: { "201E:3B": 3, "201E:3C": 5 } }
