version: 2
name: The pole number converts between rpm and Hz
source: ACT CM-CAN manual, 8.5.1 and 9.4
tags: [act, motion, parameters]
nodes:
  drive: { model: act, id: 4, params: { 373: 2, 420: 4000 } }
steps:
  - include: start.steps.yaml
  - write: { object: "604D", value: 6 }
  - read: { values: { "373.1": 3, "373.2": 2 } }
  - write: { object: "604D", value: 50, abort: 0x06090030 }
  - send: "304#0F002003"  # 800 rpm is 40 Hz
  - expect_probe: { values: { frequency: { min: 4000 } }, after: 998ms, within: 1002ms }
  - read: { values: { "282": 4000, "6044": 800 } }
