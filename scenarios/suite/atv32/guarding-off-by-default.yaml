version: 2
name: Guarding watches nothing until it is set up
source: ATV32 CANopen manual S1A28699, Node Guarding Service
tags: [atv32, guarding]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - read: { values: { guard_time: 0, life_time_factor: 0 } }
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - send: "704#R1"
  - expect_none: { frame: "084#*", for: 10s }
