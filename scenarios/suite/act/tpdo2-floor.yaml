version: 2
name: TPDO2 keeps 20 ms between frames however short its inhibit time is
source: ACT CM-CAN manual, 8.2.1.4
tags: [act, pdo]
matrix:
  - { inhibit: 0, period: 20ms }
  - { inhibit: 100, period: 20ms }
  - { inhibit: 300, period: 30ms }
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "1801:03", value: $inhibit }
  - nmt: start
  - wait: 100ms
  - send: "304#0F00B004"
  - expect_period: { frame: "284#2702*", every: $period, tolerance: 1ms }
