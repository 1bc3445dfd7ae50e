version: 2
name: The TPDO2 example carries the last fault, current and power
source: "Altivar 71 Guide d'exploitation CANopen, PDO2"
tags: [pdo, example]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, nCr: 80 } }
steps:
  - include: run.steps.yaml
  - set: { load: 50% }
  - send: "204#0F00DC05"
  - wait: 100ms
  - map_pdo: { pdo: tpdo2, objects: ["2029:16", "2002:05", "2002:0C"] }
  - expect: { frame: "284#000028003200", within: 50ms }
