version: 1
limit: 10
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - sync: 1ms
  - wait: 1s
