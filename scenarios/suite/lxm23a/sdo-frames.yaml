version: 2
name: SDO requests and replies of each length
source: LXM23A CANopen manual 0198441113938, 3.2.3 and 3.2.4
tags: [example, sdo]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect: "701#00"
  # Figure 11 has 00 as the last byte, and the dictionary 04.
  - send: "601#4000100000000000"
  - expect: { frame: "581#4300100092010204", within: 3ms }
  - send: "601#2B0C10003412AAAA"
  - expect: "581#600C1000*"
  - send: "601#400C100000000000"
  - expect: "581#4B0C10003412*"
  - send: "601#2F0D100007AAAAAA"
  - expect: "581#600D1000*"
  - send: "601#400D100000000000"
  - expect: "581#4F0D100007*"
  - send: "601#270D100007000000"
  - expect: "581#800D100010000706"
