version: 2
name: Transition 4 needs S1IND and a start contact
source: ACT CM-CAN manual, 9.2
tags: [act, cia402, terminals]
nodes:
  drive: { model: act, id: 4 }
steps:
  - include: start.steps.yaml
  - send: "204#0600"
  - set: { S2IND: off }
  - expect: { frame: "184#2100", within: 10ms }  # no longer remote
  - send: "204#0F00"
  - any_order:
      - expect: { frame: "184#2300", within: 10ms }
      - expect_none: { frame: "184#*", for: 1s }
  - send: "204#0700"
  - set: { S3IND: on }
  - expect: { frame: "184#2302", within: 10ms }
  - send: "204#0F00"
  - expect: { frame: "184#270?", within: 10ms }
