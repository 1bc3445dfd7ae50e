version: 2
name: With 414 = 0 the contacts choose the data set
source: ACT CM-CAN manual, 9; which contacts do is assumed
tags: [act, parameters, terminals, assumed]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - set: { S4IND: on }
  - read: { object: "249", value: 2 }
  - set: { S5IND: on }
  - read: { object: "249", value: 3 }
  - write: { object: "414.5", value: 1 }
  - read: { object: "249", value: 1 }
