version: 2
name: A communication reset clears the toggle bit
source: ATV32 CANopen manual S1A28699, Node Guarding Service
tags: [atv32, guarding]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { values: { guard_time: 500, life_time_factor: 4 } }
  - send: "704#R1"
  - expect: "704#7F"
  - nmt: reset_communication
  - expect_boot
  - write: { values: { guard_time: 500, life_time_factor: 4 } }
  - send: "704#R1"
  - expect: { frame: "704#7F", within: 50ms }
