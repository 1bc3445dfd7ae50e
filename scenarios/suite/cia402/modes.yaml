version: 2
name: Only the modes that the objects and 6502 allow can be chosen
source: CiA 402, modes of operation
tags: [cia402]
nodes:
  axis: { eds: linear-axis.eds, id: 2 }
steps:
  - expect_boot
  - nmt: start
  - state: operation_enabled
  - write: { object: mode, value: 4, abort: 0x06090030 }
  - write: { object: mode, value: 9, abort: 0x06090030 }
  - write: { values: { mode: 6, controlword: 0x1F } }
  - read: { values: { mode_display: 6, statusword: 0x1637 } }
