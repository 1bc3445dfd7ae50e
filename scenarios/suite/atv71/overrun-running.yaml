version: 2
name: An overrun trips, a plain reset clears it, and ErCO keeps the cause
source: "Altivar 71 Guide d'exploitation CANopen, Dernière anomalie CANopen"
tags: [overrun, fault]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - inject: { fault: overrun, node: drive }
  - expect_emcy: { code: 0x8100, within: 10ms }
  - expect_probe: { values: { err_led: double_flash, state: fault }, within: 0s }
  - send: "204#80000000"
  - expect: { frame: "084#0000000000000000", within: 10ms }
  - read: { values: { statusword: switch_on_disabled, ErCO: 3 } }
