version: 2
name: A lost heartbeat trips the drive with the number of the silent node
source: ACT CM-CAN manual, 7, 8.1.9 and 11.2
tags: [act, heartbeat, fault, emcy]
nodes:
  drive: { model: act, id: 4, params: { 388: 1, 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "1016:01", value: 0x007F012C }
  - heartbeat: 100ms
  - expect_none: { frame: "084#*", for: 950ms }
  - inject: { fault: heartbeat_loss, node: master }
  - any_order:
      - expect: { frame: "084#0010??0000007F23", after: 249ms, within: 252ms }
      - expect: { frame: "184#08??", within: 253ms }
  - read: { values: { "260": 0x237F, "603F": 0x1000 } }
