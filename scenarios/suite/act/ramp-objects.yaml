version: 2
name: 6048 and 6049 set both ramps of data set 1
source: ACT CM-CAN manual, 8.5.6 and 8.5.7
tags: [act, motion, parameters]
nodes:
  drive: { model: act, id: 4, params: { 420: 700 } }
steps:
  - include: start.steps.yaml
  - write: { values: { "6048:01": 1800, "6048:02": 2, "6049:01": 2400 } }
  - read: { values: { "420.1": 3000, "422.1": 3000, "421.1": 8000, "423.1": 8000, "420.2": 700 } }
  - send: "304#0F008403"  # 900 rpm at 900 rpm/s
  - expect_probe: { values: { speed: 900 }, after: 998ms, within: 1002ms }
  - send: "304#0F002C01"  # 600 rpm less at 2400 rpm/s
  - expect_probe: { values: { speed: 300 }, after: 248ms, within: 252ms }
  - inject: power_cycle
  - expect_boot
  - read: { values: { "6048:02": 1, "6049:02": 1 } }
