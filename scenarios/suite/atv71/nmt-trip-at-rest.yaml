version: 2
name: Leaving Operational trips a commanded drive even at rest
source: "Altivar 71 Guide d'exploitation CANopen, Défaut graphe d'état NMT"
tags: [nmt, fault]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - send: "204#06000000"
  - nmt: pre_operational
  - expect: { frame: "084#0081010000000000", within: 10ms }
  - read: { values: { statusword: fault, ErCO: 5 } }
