version: 2
name: NMT commands that take a service away trip a running drive
source: ATV32 CANopen manual S1A28699, Network Management, NMT state chart
tags: [atv32, nmt, loss]
matrix:
  command: [pre_operational, stop, reset_node, reset_communication]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - nmt: $command
  - expect_probe: { values: { fault: COF, speed: 0 }, within: 100ms }
  - wait: 200ms
  - nmt: pre_operational
  - read: { values: { statusword: fault, ErCO: 5 } }
