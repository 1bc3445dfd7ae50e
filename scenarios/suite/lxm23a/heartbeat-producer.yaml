version: 2
name: The heartbeat shows each NMT state
source: LXM23A CANopen manual 0198441113938, 3.6.1 and 3.6.2.2
tags: [example, heartbeat, nmt]
nodes:
  drive: { model: lxm23a, id: 4 }
steps:
  - expect: "704#00"
  - write: { object: producer_heartbeat, value: 100 }
  - expect_period: { frame: "704#7F", every: 100ms, count: 2, tolerance: 1ms }
  - send: "000#0104"
  - expect: { frame: "704#05", within: 101ms }
  - send: "000#0200"
  - expect: { frame: "704#04", within: 101ms }
  - send: "000#8004"
  - expect: { frame: "704#7F", within: 101ms }
  - send: "000#8104"
  - any_order:
      - expect: "704#00"
      - expect_none: { frame: "704#*", for: 500ms }
