version: 2
name: The master aborts a transfer whose reply is lost, and the next one works
source: CiA 301, SDO abort transfer
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: { fault: drop, frame: "584#*", count: 1 }
  - read: { object: device_type, abort: timeout, timeout: 50ms }
  - inject: { fault: delay, frame: "584#*", by: 40ms, count: 1 }
  - read: { object: device_type, value: 0x00410192, timeout: 50ms }
