version: 2
name: The manual's SDO write and read of ACC
source: ATV32 CANopen manual S1A28699, SDO Service
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "604#2B3C2002E8030000"
  - expect: { frame: "584#603C200200000000", within: 50ms }
  - send: "604#403C200200000000"
  - expect: { frame: "584#4B3C2002E8030000", within: 50ms }
