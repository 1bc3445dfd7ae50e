version: 2
name: Synchronous PDOs act on SYNC, and go out on every second one
source: "Altivar 71 Guide d'exploitation CANopen, Objet Synchronisation"
tags: [pdo, sync]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1400:02": 1, "1800:02": 2 } }
  - nmt: start
  - send: "204#06000000"
  - read: { object: statusword, value: switch_on_disabled }
  - sync
  - expect_none: { frame: "184#*", for: 50ms }
  - sync
  - expect: { frame: "184#31020000", within: 5ms }
