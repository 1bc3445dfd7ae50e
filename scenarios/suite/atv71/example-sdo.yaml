version: 2
name: The SDO examples write and read ACC
source: "Altivar 71 Guide d'exploitation CANopen, Service SDO"
tags: [sdo, example]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - send: "604#2B3C2002E8030000"
  - expect: { frame: "584#603C200200000000", within: 20ms }
  - send: "604#403C200200000000"
  - expect: { frame: "584#4B3C2002E8030000", within: 20ms }
