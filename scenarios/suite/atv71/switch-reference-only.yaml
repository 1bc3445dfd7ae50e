version: 2
name: In the separate profile LI5 switches the reference alone
source: "Altivar 71 Guide d'exploitation CANopen, Commutation de la consigne au bornier"
tags: [channels]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, CHCF: SEP, Cd1: CAn, Fr1b: AI1, rCb: LI5 } }
steps:
  - include: run.steps.yaml
  - set: { AI1: 6V, LI5: on }
  - expect_probe: { values: { speed: 900, command_channel: canopen }, within: 210ms }
  - send: "204#0000B004"
  - expect_state: { state: switch_on_disabled, within: 10ms }
