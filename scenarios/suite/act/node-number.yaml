version: 2
name: A new node number resets the drive, and 0 takes it off the bus
source: ACT CM-CAN manual, 6
tags: [act, boot, parameters]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - send: "604#2283210009000000"
  - expect: { frame: "584#60832100*", within: 50ms }
  - expect: { frame: "709#00", within: 2950ms }
  - send: "609#4000180100000000"
  - expect: { frame: "589#4200180189010000", within: 50ms }
  - send: "609#2283210000000000"
  - any_order:
      - expect: { frame: "589#60832100*", within: 50ms }
      - expect_none: { frame: "???#*", for: 5s }
