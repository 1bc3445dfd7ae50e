version: 1
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read: device_type
