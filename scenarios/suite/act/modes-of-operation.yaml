version: 2
name: Other modes than velocity are ignored
source: ACT CM-CAN manual, 8.4.1 and 8.4.2
tags: [act, sdo]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "6060", value: 1 }
  - read: { object: "6061", value: 2 }
