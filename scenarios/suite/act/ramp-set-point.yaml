version: 2
name: 434 chooses the internal reference, that of the bus, or their sum
source: ACT CM-CAN manual, 9.4; that 480 is the internal reference is assumed
tags: [act, motion, assumed]
matrix:
  - { source: 1, rpm: 300 }
  - { source: 2, rpm: 600 }
  - { source: 3, rpm: 900 }
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 434: $source, 480: 1000 } }
steps:
  - include: start.steps.yaml
  - send: "304#0F005802"  # 600 rpm is 20 Hz
  - wait: 1s
  - read: { values: { "228": 1000, "282": 2000, "6044": $rpm } }
