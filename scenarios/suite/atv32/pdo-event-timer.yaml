version: 2
name: An unchanged TPDO is repeated by its event timer
source: ATV32 CANopen manual S1A28699, Transmit PDO
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - expect_period: { frame: "184#*", every: 1s, tolerance: 2ms, count: 3 }
  - map_pdo: { pdo: tpdo1, event_timer: 200ms }
  - expect_period: { frame: "184#*", every: 200ms, tolerance: 2ms }
  - map_pdo: { pdo: tpdo1, event_timer: 0ms }
  - wait: 0s
  - expect_none: { frame: "184#*", after: 50ms, for: 3s }
