version: 2
name: Both resets boot the node from each NMT state
source: "Altivar 71 Guide d'exploitation CANopen, Graphe d'état CANopen NMT; LXM23A CANopen manual 0198441113938, 3.6.1; for the ACT, CiA 301, 7.3.2"
tags: [nmt]
matrix:
  model: [atv71, lxm23a, act]
  reset: [reset_node, reset_communication]
nodes:
  drive: { model: $model, id: 4 }
steps:
  - expect_boot
  - nmt: pre_operational
  - nmt: $reset
  - expect_boot
  - nmt: start
  - nmt: $reset
  - expect_boot
  - nmt: stop
  - nmt: $reset
  - expect_boot
  - write: { object: producer_heartbeat, value: 20 }
  - expect_nmt: { state: pre_operational, within: 25ms }
