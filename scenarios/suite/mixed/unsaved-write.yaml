version: 2
name: A reset of communication brings back the value from before a write
source: CiA 301, NMT service Reset communication
tags: [nmt, sdo]
matrix:
  model: [atv32, atv71, lxm23a]
nodes:
  drive: { model: $model, id: 4 }
steps:
  - expect_boot
  - read: { object: producer_heartbeat, save: period }
  - write: { object: producer_heartbeat, value: "${period + 500}" }
  - read: { object: producer_heartbeat, not: $period }
  - nmt: reset_communication
  - expect_boot
  - read: { object: producer_heartbeat, value: $period }
