version: 2
name: The device name comes in a segment, and a wrong toggle bit is refused
source: "Altivar 71 Guide d'exploitation CANopen, Service SDO"
tags: [sdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - send: "604#4008100000000000"
  - expect: { frame: "584#4108100005000000", within: 20ms }
  - send: "604#6000000000000000"
  - expect: { frame: "584#0541545637310000", within: 20ms }
  - send: "604#4008100000000000"
  - expect: { frame: "584#4108100005000000", within: 20ms }
  - send: "604#7000000000000000"
  - expect: { frame: "584#8008100000000305", within: 20ms }
