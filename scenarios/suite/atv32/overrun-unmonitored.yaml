version: 2
name: An overrun does not trip a drive that the bus never commanded
source: ATV32 CANopen manual S1A28699, Monitoring of Communication Channels
tags: [atv32, overrun, loss, channels]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: overrun
  - expect_none: { frame: "084#*", for: 200ms }
  - read: { object: statusword, value: switch_on_disabled }
