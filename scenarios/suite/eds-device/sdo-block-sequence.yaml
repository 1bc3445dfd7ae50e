version: 2
name: A block segment numbered 0 is refused
source: "CiA 301, 7.2.4 SDO"
tags: [sdo, block]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - send: "604#C606200009000000"
  - expect: { frame: "584#A4062000??000000", within: 20ms }
  - send: "604#0031323334353637"
  - expect: { frame: "584#8006200003000405", within: 20ms }
