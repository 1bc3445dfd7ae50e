version: 2
name: Data sets 5 to 9 do not outlast the supply
source: ACT CM-CAN manual, 8.6.3
tags: [act, parameters, store]
nodes:
  drive: { model: act, id: 4, params: { 480: 50, 420: 700 } }
steps:
  - expect_boot
  - write: { values: { "480.1": 100, "480.7": 200, "392.5": 0, "420.5": 900 } }
  - read: { values: { "480.1": 100, "480.2": 200, "392": 0, "420.3": 900 } }
  - inject: power_cycle
  - expect_boot
  - read: { values: { "480.1": 100, "480.2": 50, "392": 2, "420.3": 700 } }
