version: 2
name: 414 switches the data set, and with it the control mode
source: ACT CM-CAN manual, 9
tags: [act, parameters, cia402]
nodes:
  drive: { model: act, id: 4, params: { "412.3": 0 } }
steps:
  - include: start.steps.yaml
  - read: { values: { "249": 1, statusword: 0x0240 } }
  - set: { S1IND: off }
  - write: { object: "414.5", value: 3 }
  - read: { values: { "249": 3, statusword: 0x0023 } }
  - write: { object: "414.5", value: 0 }
  - read: { object: "249", value: 1 }
