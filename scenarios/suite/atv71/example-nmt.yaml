version: 2
name: The NMT example puts node 4 in Pre-operational
source: "Altivar 71 Guide d'exploitation CANopen, Commandes NMT"
tags: [nmt, example]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - expect_probe: { values: { run_led: on }, within: 5ms }
  - send: "000#8004"
  - send: "704#R1"
  - any_order:
      - expect: { frame: "704#7F", within: 10ms }
      - expect_probe: { values: { run_led: blinking }, within: 10ms }
