version: 2
name: A communication reset trips a running drive
source: "Altivar 71 Guide d'exploitation CANopen, Défaut graphe d'état NMT"
tags: [nmt, fault]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - nmt: reset_communication
  - any_order:
      - expect_boot
      - expect: { frame: "084#0081010000000000", within: 100ms }
  - read: { values: { statusword: fault, ErCO: 5 } }
