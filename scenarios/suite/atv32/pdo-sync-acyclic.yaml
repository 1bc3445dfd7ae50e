version: 2
name: An acyclic TPDO needs both a change and a SYNC
source: ATV32 CANopen manual S1A28699, PDO (Process Data Objects)
tags: [atv32, pdo, sync]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, transmission: 0 }
  - nmt: start
  - sync
  - wait: 10ms
  - sync
  - expect_none: { frame: "184#*", for: 100ms }
  - pdo: { values: { controlword: shutdown } }
  - expect_none: { frame: "184#*", for: 100ms }
  - sync
  - expect_pdo: { values: { statusword: ready_to_switch_on }, within: 5ms }
