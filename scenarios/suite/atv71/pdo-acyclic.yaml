version: 2
name: An acyclic PDO goes out on the SYNC after a change
source: "Altivar 71 Guide d'exploitation CANopen, PDO (Process Data Objects)"
tags: [pdo, sync]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: "1800:02", value: 0 }
  - nmt: start
  - sync
  - wait: 10ms
  - sync
  - send: "204#06000000"
  - expect_none: { frame: "184#*", for: 50ms }
  - sync
  - expect: { frame: "184#31020000", within: 5ms }
  - sync
  - expect_none: { frame: "184#*", for: 50ms }
