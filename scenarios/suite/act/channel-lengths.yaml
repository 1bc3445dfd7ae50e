version: 2
name: A request that does not fit its sub-index is aborted
source: ACT CM-CAN manual, 8.6.4 to 8.6.6; the abort codes are those of CiA 301
tags: [act, sdo, channel, assumed]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "2000:01", value: "hex:88010200000000", abort: 0x06070012 }
  - write: { object: "2000:02", value: "hex:E00102000100", abort: 0x06070013 }
  - write: { object: "2000:04", value: "hex:88010500", abort: 0x06090011 }
