version: 2
name: NMT is obeyed when broadcast, and ignored when meant for another node
source: ATV32 CANopen manual S1A28699, Network Management
tags: [atv32, nmt]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "000#0105"
  - read: { object: nMtS, value: pre_operational }
  - nmt: { command: start, node: all }
  - read: { object: nMtS, value: operational }
