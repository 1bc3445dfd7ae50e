version: 2
name: A lost segment is asked for again, and the CRC is checked
source: "CiA 301, 7.2.4 SDO"
tags: [sdo, block]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  # "123456789" has the check value 0x31C3.
  - send: "604#C606200009000000"
  - expect: { frame: "584#A4062000??000000", within: 20ms }
  - send: "604#8238390000000000"
  - expect: { frame: "584#A200??0000000000", within: 20ms }
  - send: "604#0131323334353637"
  - send: "604#8238390000000000"
  - expect: { frame: "584#A202??0000000000", within: 20ms }
  - send: "604#D5C3310000000000"
  - expect: { frame: "584#A100000000000000", within: 20ms }
  - send: "604#C606200001000000"
  - expect: { frame: "584#A4062000??000000", within: 20ms }
  - send: "604#8131000000000000"
  - expect: { frame: "584#A201??0000000000", within: 20ms }
  - send: "604#D900000000000000"
  - expect: { frame: "584#8006200004000405", within: 20ms }
  - read: { object: Recipe, value: "hex:313233343536373839" }
