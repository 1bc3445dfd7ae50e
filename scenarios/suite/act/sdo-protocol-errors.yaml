version: 2
name: An unknown command and a second consumer of one producer are refused
source: CiA 301, 7.2.4 SDO and 7.5.2.19, to which the ACT CM-CAN manual refers
tags: [act, sdo, assumed]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - send: "604#E000100000000000"
  - expect: { frame: "584#8000100001000405", within: 50ms }
  - write: { object: "1016:01", value: 0x007F012C }
  - write: { object: "1016:02", value: 0x007F0064, abort: 0x06040043 }
