version: 2
name: Guard time times lifetime factor without a request trips the drive
source: ACT CM-CAN manual, 7, 8.1.6 and 8.1.7
tags: [act, guarding, fault, emcy]
nodes:
  drive: { model: act, id: 4, params: { 388: 1 } }
steps:
  - expect_boot
  - write: { values: { "100C": 100, "100D": 3 } }
  - send: "704#R1"
  - expect: { frame: "704#7F", within: 10ms }
  - wait: 250ms
  - send: "704#R1"
  - any_order:
      - expect: { frame: "704#FF", within: 10ms }
      - expect: { frame: "084#0010??0000002220", after: 300ms, within: 301ms }
  - read: { object: statusword, value: fault }
