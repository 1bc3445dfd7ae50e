version: 2
name: COL = rMP stops in 0.8 s from 1200 rpm, and then shows the fault
source: "Altivar 71 Guide d'exploitation CANopen, Configuration de la gestion des défauts de communication"
tags: [heartbeat, fault, motion]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, COL: rMP } }
steps:
  - include: run.steps.yaml
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - heartbeat: 100ms
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect_emcy: { code: 0x8100, within: 300ms }
  - wait: 0s
  - expect_probe: { values: { state: fault, speed: 0 }, after: 795ms, within: 805ms }
