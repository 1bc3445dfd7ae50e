version: 2
name: The master can cancel a segmented transfer
source: ATV32 CANopen manual S1A28699, SDO Service
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "604#4008100000000000"
  - expect: "584#41081000*"
  - send: "604#8008100000000000"
  - expect_none: { frame: "584#*", for: 100ms }
  - read: { object: device_name, value: ATV32XXX }
