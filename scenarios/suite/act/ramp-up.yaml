version: 2
name: The speed rises by 420, and bit 10 comes within 549 of the reference
source: ACT CM-CAN manual, 8.5.2, 9.2 and 10.2
tags: [act, motion]
nodes:
  drive: { model: act, id: 4, params: { 419: 5000, 420: 2000, 549: 200 } }
steps:
  - include: start.steps.yaml
  - send: "304#0F00B004"
  # 20 Hz/s is 600 rpm/s. 2 % of 50 Hz is 1 Hz, so 39 Hz are enough.
  - any_order:
      - expect_probe: { values: { speed: 300 }, after: 498ms, within: 502ms }
      - expect: { frame: "184#2706", after: 1950ms, within: 1951ms }
      - expect_probe: { values: { speed: 1200 }, after: 1998ms, within: 2002ms }
  - read: { values: { "6043": 1200, "6044": 1200, "282": 4000 } }
