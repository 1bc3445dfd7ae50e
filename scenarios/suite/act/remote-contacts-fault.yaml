version: 2
name: Under remote contacts the lock holds too, and the motor does not restart by itself
source: ACT CM-CAN manual, 9.3; the acknowledgement by S1IND is assumed
tags: [act, fault, terminals, assumed]
nodes:
  drive: { model: act, id: 4, params: { 412: 2 } }
steps:
  - include: start.steps.yaml
  - send: "304#03005802"
  - inject: { fault: trip, code: F07 }
  - send: ["204#0200", "204#0300"]
  - read: { object: statusword, value: fault }
  - wait: 15s
  - send: ["204#0200", "204#0300"]
  - any_order:
      - expect: { frame: "084#0000000000000000", within: 10ms }
      - expect_probe: { values: { state: switched_on }, for: 1s }
  - send: ["204#0100", "204#0300"]
  - expect_probe: { values: { state: operation_enabled }, within: 10ms }
