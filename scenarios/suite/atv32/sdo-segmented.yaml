version: 2
name: The device name comes in segments
source: ATV32 CANopen manual S1A28699, SDO Service; Communication Profile Area
tags: [atv32, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read: { object: device_name, value: ATV32XXX }
