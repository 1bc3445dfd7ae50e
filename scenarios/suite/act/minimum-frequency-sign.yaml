version: 2
name: At a reference of 0 the minimum frequency keeps the last sign
source: ACT CM-CAN manual, 9.4
tags: [act, motion]
nodes:
  drive: { model: act, id: 4, params: { 418: 500, 420: 4000, 421: 4000, 434: 2 } }
steps:
  - include: start.steps.yaml
  - send: "304#0F000000"
  - wait: 1s
  - read: { object: "6044", value: 150 }  # +5 Hz after power-on
  - send: "304#0F00A8FD"
  - wait: 1s
  - send: "304#0F000000"
  - wait: 1s
  - read: { object: "6044", value: -150 }
