version: 2
name: With 605C at its default of 0 Disable operation lets the motor go
source: "Altivar 71 EDS version 3.3, object 605C, with CiA 402"
tags: [cia402, motion]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - read: { object: disable_operation_option, value: 0 }
  - send: "204#0700B004"
  - expect: { frame: "184#33020000", within: 35ms }
