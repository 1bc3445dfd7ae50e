version: 2
name: PDO1 can carry the control and status words alone
source: "Altivar 71 Guide d'exploitation CANopen, PDO1, Affectation par défaut restreinte"
tags: [pdo, example]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1600:00": 1, "1A00:00": 1 } }
  - nmt: start
  - send: "204#0600"
  - expect: { frame: "184#3102", within: 50ms }
