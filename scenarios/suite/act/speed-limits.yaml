version: 2
name: 6046 limits the reference, and only its maximum is stored
source: ACT CM-CAN manual, 8.5.5
tags: [act, motion, parameters]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 421: 4000 } }
steps:
  - include: start.steps.yaml
  - write: { values: { "6046:01": 300, "6046:02": 900 } }
  - read: { values: { "418.1": 1000, "419.1": 3000 } }
  - send: "304#0F006400"  # 100 rpm
  - wait: 1s
  - read: { object: "6044", value: 300 }
  - send: "304#0F0030F8"  # -2000 rpm
  - wait: 2s
  - read: { object: "6044", value: -900 }
  - inject: power_cycle
  - expect_boot
  - read: { values: { "6046:01": 0, "6046:02": 900 } }
