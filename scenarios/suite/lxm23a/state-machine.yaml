version: 2
name: Each command makes the transitions of the table
source: LXM23A CANopen manual 0198441113938, 6.1 and 6.2
tags: [cia402]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  - send: "201#0700"    # 5
  - expect: "181#3302"
  - send: "201#0600"    # 6
  - expect: "181#3102"
  - send: "201#0200"    # 7
  - expect: "181#5002"
  - send: "201#0F00"
  - expect_none: { frame: "181#*", for: 10ms }
  - send: "201#0600"    # 2
  - expect: "181#3102"
  - send: "201#0700"    # 3
  - expect: "181#3302"
  - send: "201#0F00"    # 4
  - expect: "181#3702"
  - send: "201#0B00"    # 11
  - expect: "181#1706"
  - send: "201#0F00"    # 16
  - expect: "181#3702"
  - send: "201#0B00"
  - expect: "181#1706"
  - send: "201#0D00"    # 12
  - expect: "181#5002"
