version: 2
name: LI5 hands command and reference to the terminals
source: "Altivar 71 Guide d'exploitation CANopen, Pilotage par CANopen ou par le bornier"
tags: [channels]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, Fr2: AI1, rFC: LI5 } }
steps:
  - include: run.steps.yaml
  - set: { AI1: 6V, LI1: on }
  - set: { LI5: on }
  - expect_probe: { values: { speed: 900, command_channel: terminals }, after: 198ms, within: 202ms }
  - send: "204#0000B004"
  - expect_probe: { values: { speed: 900 }, for: 100ms }
