version: 2
name: The manual's guarding set-up, and the toggle bit
source: ATV32 CANopen manual S1A28699, Node Guarding Service
tags: [atv32, guarding]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "604#2B0C1000F4010000"
  - expect: { frame: "584#600C100000000000", within: 50ms }
  - write: { object: life_time_factor, value: 4 }
  - guarding: 500ms
  - any_order:
      - expect: { frame: "704#7F", within: 50ms }
      - expect: { frame: "704#FF", after: 500ms, within: 550ms }
  - nmt: start
  - expect: { frame: "704#05", within: 550ms }
  - nmt: stop
  - expect: { frame: "704#84", within: 550ms }
