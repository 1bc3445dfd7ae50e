version: 2
name: Under remote contacts the control word stands in for the terminals
source: ACT CM-CAN manual, 9.3; that S2IND starts clockwise is assumed
tags: [act, cia402, terminals, assumed]
nodes:
  drive: { model: act, id: 4, params: { 412: 2, 420: 4000 } }
steps:
  - include: start.steps.yaml
  - read: { object: statusword, value: 0x0223 }
  - send: "304#03005802"
  - any_order:
      - expect: { frame: "184#2702", within: 10ms }
      - expect_probe: { values: { speed: 600 }, after: 498ms, within: 502ms }
  - read: { object: "250", value: 0x03 }
  - set: { S1IND: off }
  - expect: { frame: "184#2300", within: 10ms }
  - read: { object: "250", value: 0x02 }  # S1IND needs the terminal too
