version: 2
name: Start, stop and pre-operational lead from each NMT state to each other
source: "Altivar 71 Guide d'exploitation CANopen, Graphe d'état CANopen NMT; LXM23A CANopen manual 0198441113938, 3.6.1; for the ACT, CiA 301, 7.3.2"
tags: [nmt]
matrix:
  model: [atv71, lxm23a, act]
nodes:
  drive: { model: $model, id: 4 }
steps:
  - expect_boot
  - write: { object: producer_heartbeat, value: 20 }
  - nmt: start
  - expect_nmt: { state: operational, within: 25ms }
  - nmt: pre_operational
  - expect_nmt: { state: pre_operational, within: 25ms }
  - nmt: stop
  - expect_nmt: { state: stopped, within: 25ms }
  - nmt: start
  - expect_nmt: { state: operational, within: 25ms }
  - nmt: stop
  - expect_nmt: { state: stopped, within: 25ms }
  - nmt: pre_operational
  - expect_nmt: { state: pre_operational, within: 25ms }
