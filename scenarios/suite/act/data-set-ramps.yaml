version: 2
name: The ramps of the selected data set apply
source: ACT CM-CAN manual, 9 and 10.2
tags: [act, parameters, motion]
nodes:
  drive: { model: act, id: 4, params: { 420: 100, "420.2": 10000 } }
steps:
  - include: start.steps.yaml
  - write: { object: "414.5", value: 2 }
  - send: "304#0F00B004"
  - expect_probe: { values: { speed: 1200 }, after: 398ms, within: 402ms }
