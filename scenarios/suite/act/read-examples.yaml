version: 2
name: The four examples of reading a parameter, answered without a size
source: ACT CM-CAN manual, 8.7; the reply is 42 as in the format table, not 60 as printed
tags: [act, sdo, parameters, example]
matrix:
  request: ["40", "42"]
nodes:
  drive: { model: act, id: 4, params: { "372.2": 1460, 407: -5, "480.1": 7500, "480.3": -1000 } }
steps:
  - expect_boot
  - send: "604#${request}74210200000000"
  - expect: { frame: "584#42742102B405*", within: 50ms }
  - send: "604#${request}97210000000000"
  - expect: { frame: "584#42972100FBFF*", within: 50ms }
  - send: "604#${request}E0210100000000"
  - expect: { frame: "584#42E021014C1D0000", within: 50ms }
  - send: "604#${request}E0210300000000"
  - expect: { frame: "584#42E0210318FCFFFF", within: 50ms }
