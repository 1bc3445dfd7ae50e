version: 2
name: A drive fault sends one emergency, and another when it is reset
source: "Altivar 71 Guide d'exploitation CANopen, Objet Urgence"
tags: [emcy, fault]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - inject: { fault: trip, code: OHF, for: 100ms }
  - any_order:
      - expect: { frame: "084#????010000000000", within: 10ms }
      - expect_none: { frame: "084#*", for: 200ms }
  - send: "204#80000000"
  - expect: { frame: "084#0000000000000000", within: 10ms }
