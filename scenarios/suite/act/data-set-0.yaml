version: 2
name: Data set 0 stands for all four, as long as they agree
source: ACT CM-CAN manual, 8.6.3 and 8.7
tags: [act, parameters]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "480", value: 1234 }
  - read: { values: { "480": 1234, "480.1": 1234, "480.4": 1234 } }
  - write: { object: "480.2", value: 1735 }  # 17.35 Hz
  - read: { object: "480", abort: 0x06040047 }
  - write: { object: "480", value: 0, abort: 0x06040047 }
  # The channel cannot read them either, but it can make them agree.
  - write: { object: "2000:02", value: "hex:E001050000000000" }
  - read: { object: "2000:02", value: "hex:E001150009000000" }
  - write: { object: "2000:02", value: "hex:E001020064000000" }
  - read: { values: { "480": 100, "480.2": 100 } }
