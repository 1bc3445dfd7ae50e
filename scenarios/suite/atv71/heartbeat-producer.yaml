version: 2
name: The heartbeat has its period and shows the NMT state
source: "Altivar 71 Guide d'exploitation CANopen, Service Heartbeat"
tags: [heartbeat]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: producer_heartbeat, value: 100 }
  - expect_period: { frame: "704#7F", every: 100ms, count: 3 }
  - nmt: stop
  - expect: { frame: "704#04", within: 110ms }
