version: 2
name: The channel writes a long in two segments, and an int in one
source: ACT CM-CAN manual, 8.6.1, 8.6.4 and 8.6.5
tags: [act, sdo, channel]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - send: "604#2100200208000000"
  - expect: { frame: "584#60002002*", within: 50ms }
  - send: "604#00B009020078ECFF"  # 2480, SEL, -5000
  - expect: { frame: "584#20*", within: 50ms }
  - send: "604#1DFF000000000000"
  - expect: { frame: "584#30*", within: 50ms }
  - read: { object: "2000:02", value: "hex:B009060078ECFFFF" }
  - write: { object: "2000:01", value: "hex:97010200F1FF" }  # 407, SEL, -15
  - read: { object: "2000:01", value: "hex:97010600F1FF" }
  - read: { values: { "480.2": -5000, "407": -15 } }
