version: 2
name: The long way through the state machine
source: ACT CM-CAN manual, 9.2
tags: [act, cia402]
nodes:
  drive: { model: act, id: 4 }
steps:
  - include: start.steps.yaml
  - read: { object: statusword, value: 0x0240 }
  - send: "204#0600"  # transition 2
  - expect: { frame: "184#2102", within: 10ms }
  - send: "204#0000"  # transition 7
  - expect: { frame: "184#4002", within: 10ms }
  - send: "204#0600"  # transition 2
  - expect: { frame: "184#2102", within: 10ms }
  - send: "204#0700"  # transition 3
  - expect: { frame: "184#2302", within: 10ms }
  - send: "204#0600"  # transition 6
  - expect: { frame: "184#2102", within: 10ms }
  - send: "204#0700"  # transition 3
  - expect: { frame: "184#2302", within: 10ms }
  - send: "204#0000"  # transition 10
  - expect: { frame: "184#4002", within: 10ms }
  - send: "204#0600"  # transition 2
  - expect: { frame: "184#2102", within: 10ms }
  - send: "204#0700"  # transition 3
  - expect: { frame: "184#2302", within: 10ms }
  - send: "204#0F00"  # transition 4
  - expect: { frame: "184#270?", within: 10ms }
  - send: "204#0600"  # transition 8
  - expect: { frame: "184#2102", within: 10ms }
  - send: "204#0F00"  # transition 3 and 4
  - expect: { frame: "184#270?", within: 10ms }
  - send: "204#0000"  # transition 9
  - expect: { frame: "184#4002", within: 10ms }
