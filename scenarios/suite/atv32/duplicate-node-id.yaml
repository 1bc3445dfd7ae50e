version: 2
name: Two drives with one address destroy each other's replies
source: ATV32 CANopen manual S1A28699, Baud Rate and Address
tags: [atv32, diagnostics]
nodes:
  first: { model: atv32, id: 4, params: { ACC: 10 } }
  second: { model: atv32, id: 4, params: { ACC: 20 } }
steps:
  - expect: "704#00"
  - send: "604#403C200200000000"
  - any_order:
      - expect: { frame: "584#4B3C20020A000000", from: first }
      - expect: { frame: "584#4B3C200214000000", from: second }
  - expect_controller: { node: second, state: passive }
