version: 2
name: A drive fed from the mains alone starts with two commands, and dies with them
source: ATV32 CANopen manual S1A28699, Sequence for a Drive Powered by the Power Section Line Supply
tags: [atv32, supply]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, supply: line } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - set: { mains: "off" }
  - wait: 10ms
  - expect_none: { frame: "???#*", for: 2s }
  - set: { mains: "on" }
  - expect_boot: { within: 3s }
