version: 2
name: Replies say whether they hold 1, 2 or 4 bytes
source: ATV32 CANopen manual S1A28699, SDO Service
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "604#4001100000000000"
  - expect: "584#4F01100000000000"
  - send: "604#400C100000000000"
  - expect: "584#4B0C100000000000"
  - send: "604#4000100000000000"
  - expect: "584#4300100092014100"
