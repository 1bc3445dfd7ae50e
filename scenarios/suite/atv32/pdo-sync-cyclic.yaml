version: 2
name: A cyclic TPDO follows every nth SYNC
source: ATV32 CANopen manual S1A28699, PDO (Process Data Objects)
tags: [atv32, pdo, sync]
matrix:
  - { type: 1, every: 10ms }
  - { type: 4, every: 40ms }
  - { type: 240, every: 2400ms }
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, transmission: $type }
  - nmt: start
  - expect_none: { frame: "184#*", for: 1100ms }
  - sync: 10ms
  - expect_period: { frame: "184#*", every: $every, tolerance: 1ms, count: 1 }
