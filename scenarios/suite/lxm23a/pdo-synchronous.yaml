version: 2
name: A synchronous PDO acts at the next SYNC
source: LXM23A CANopen manual 0198441113938, 3.4
tags: [pdo, sync]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - write: { values: { "1400:02": 1, "1800:02": 2 } }
  - nmt: start
  - send: "201#0600"
  - expect_probe: { values: { state: switch_on_disabled }, for: 50ms }
  - sync
  - any_order:
      - expect_probe: { values: { state: ready_to_switch_on }, within: 1ms }
      - expect_none: { frame: "181#*", for: 10ms }
  - sync
  - expect: { frame: "181#3102", within: 1ms }
