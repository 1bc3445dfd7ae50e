version: 2
name: 1014 moves or silences the emergency
source: ACT CM-CAN manual, 8.1.8
tags: [act, emcy]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "1014", value: 0x80000084 }
  - inject: { fault: trip, code: F07 }
  - expect_none: { frame: "084#*", for: 15s }
  - write: { object: "1014", value: 0xC4 }
  - write: { object: controlword, value: 0x80 }
  - expect: { frame: "0C4#0000000000000000", within: 10ms }
