version: 2
name: With 605A at its default of 6 the drive stays in Quick stop active
source: "Altivar 71 EDS version 3.3, object 605A, with CiA 402"
tags: [cia402, motion]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, dCF: 4 } }
steps:
  - include: run.steps.yaml
  - read: { object: quick_stop_option, value: 6 }
  - send: "204#0200B004"
  - any_order:
      - expect_probe: { values: { speed: 0 }, after: 198ms, within: 202ms }
      - expect_probe: { values: { state: quick_stop_active }, for: 500ms }
  - send: "204#0000B004"
  - expect_state: { state: switch_on_disabled, within: 10ms }
