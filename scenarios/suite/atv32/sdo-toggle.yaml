version: 2
name: A segment request with the wrong toggle bit is aborted
source: ATV32 CANopen manual S1A28699, SDO Service, cancellation codes
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "604#4008100000000000"
  - expect: "584#41081000*"
  - send: "604#7000000000000000"
  - expect: "584#80??????00000305"
