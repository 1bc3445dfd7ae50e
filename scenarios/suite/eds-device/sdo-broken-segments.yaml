version: 2
name: A wrong toggle bit or a short transfer is aborted and writes nothing
source: "CiA 301, 7.2.4 SDO"
tags: [sdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "604#2105200009000000"
  - expect: { frame: "584#6005200000000000", within: 20ms }
  - send: "604#1041414141414141"
  - expect: { frame: "584#8005200000000305", within: 20ms }
  - send: "604#2105200009000000"
  - expect: { frame: "584#6005200000000000", within: 20ms }
  - send: "604#0141414141414141"
  - expect: { frame: "584#8005200013000706", within: 20ms }
  - send: "604#6000000000000000"
  - expect: { frame: "584#80??????01000405", within: 20ms }
  - read: { object: Label, value: unit A }
