version: 2
name: Without the DC bus the drive does not get ready
source: LXM23A CANopen manual 0198441113938, 6.1, bit 4
tags: [cia402]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - set: { mains: off }
  - expect_boot
  - nmt: start
  - expect: "181#4002"
  - send: "201#0600"
  - expect_none: { frame: "181#*", for: 100ms }
  - set: { mains: on }
  - expect: "181#3102"
  - state: operation_enabled
  - set: { mains: off }
  - expect: "081#2031010300000000"
