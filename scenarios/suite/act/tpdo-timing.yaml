version: 2
name: TPDO2 comes every second at rest and every 50 ms on a ramp; TPDO1 only on a change
source: ACT CM-CAN manual, 8.2.1.3 and 8.2.1.4
tags: [act, pdo]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - any_order:
      - expect_period: { frame: "284#40020000", every: 1s, tolerance: 1ms, count: 3 }
      - expect_none: { frame: "184#*", after: 10ms, for: 4s }
  - send: "304#0F00B004"
  - expect_period: { frame: "284#2702*", every: 50ms, tolerance: 1ms }
