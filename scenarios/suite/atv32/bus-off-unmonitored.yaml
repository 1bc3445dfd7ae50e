version: 2
name: Bus-off does not trip a drive that the bus never commanded
source: ATV32 CANopen manual S1A28699, Monitoring of Communication Channels
tags: [atv32, bus_off, loss, channels]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: bus_off
  - any_order:
      - expect_controller: bus_off
      - expect_none: { frame: "084#*", for: 200ms }
  - expect_controller: active
  - read: { object: statusword, value: switch_on_disabled }
