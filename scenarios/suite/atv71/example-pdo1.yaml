version: 2
name: The default PDO1 examples, with the status bits of CiA 402
source: "Altivar 71 Guide d'exploitation CANopen, PDO1, Affectation par défaut"
tags: [pdo, example]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - send: "204#0F00DC05"
  - expect: { frame: "184#3706DC05", within: 100ms }
