version: 2
name: Guarding replies toggle, and show the NMT state
source: LXM23A CANopen manual 0198441113938, 3.6.2.1
tags: [example, guarding, nmt]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect: "701#00"
  - send: ["000#0101", "701#R1"]
  - expect: "701#05"
  - send: "701#R1"
  - expect: "701#85"
  - send: ["000#0201", "701#R1"]
  - expect: "701#04"
  - send: "000#8201"
  - expect: "701#00"
  - send: "701#R1"
  - expect: "701#7F"
