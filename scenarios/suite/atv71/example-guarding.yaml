version: 2
name: The guarding example gives a life time of 2 s
source: "Altivar 71 Guide d'exploitation CANopen, Service Node Guarding"
tags: [guarding, example]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - send: "604#2B0C1000F4010000"
  - expect: { frame: "584#600C100000000000", within: 20ms }
  - send: "604#2F0D100004000000"
  - expect: { frame: "584#600D100000000000", within: 20ms }
  - send: "704#R1"
  - expect: { frame: "704#05", within: 20ms }
  - send: "704#R1"
  - any_order:
      - expect: { frame: "704#85", within: 20ms }
      - expect: { frame: "084#0081010000000000", after: 1999ms, within: 2010ms }
  - read: { values: { ErCO: 2, statusword: fault } }
  - expect_probe: { values: { err_led: double_flash }, within: 5ms }
