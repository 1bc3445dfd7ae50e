version: 2
name: SYNC moves with its COB-ID
source: ATV32 CANopen manual S1A28699, Communication Profile Area, 1005
tags: [atv32, sync]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, transmission: sync }
  - write: { object: sync_cob_id, value: 0x90 }
  - nmt: start
  - sync
  - expect_none: { frame: "184#*", for: 50ms }
  - send: "090#"
  - expect: { frame: "184#*", within: 5ms }
