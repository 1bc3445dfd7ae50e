version: 2
name: A new address takes effect at the next power-on
source: LXM23A CANopen manual 0198441113938, 5.2
tags: [store, nmt]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect: "701#00"
  - write: { object: P3-05, value: 9 }
  - nmt: reset_node
  - expect: "701#00"
  - inject: power_cycle
  - expect: "709#00"
  - send: "000#0109"
  - expect: "189#5002"
