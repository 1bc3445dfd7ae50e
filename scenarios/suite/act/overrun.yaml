version: 2
name: An overrun loses frames, but is none of the failures that the drive reacts to
source: ACT CM-CAN manual, 7 and 11.2, which list no overrun; the silence is assumed
tags: [act, overrun, assumed]
nodes:
  drive: { model: act, id: 4, params: { 388: 1, 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - inject: overrun
  - expect_none: { frame: "?84#*", for: 1s }
  - read: { values: { statusword: 0x0627, "6044": 1200, "1001": 0 } }
