version: 2
name: A changing TPDO keeps its inhibit time
source: ATV32 CANopen manual S1A28699, Transmit PDO
tags: [atv32, pdo]
matrix:
  inhibit: [30ms, 100ms]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, inhibit: $inhibit }
  - nmt: start
  - send: ["204#0600DC05", "204#0F00DC05"]
  - expect_period: { frame: "184#*", every: $inhibit, tolerance: 1ms, count: 6 }
