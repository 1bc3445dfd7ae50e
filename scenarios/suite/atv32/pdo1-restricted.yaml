version: 2
name: PDO1 with one word is two bytes long
source: ATV32 CANopen manual S1A28699, PDO1, Restricted Default Assignment
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1A00:00": 1, "1600:00": 1 } }
  - nmt: start
  - send: "204#0600"
  - expect: { frame: "184#3102", within: 50ms }
