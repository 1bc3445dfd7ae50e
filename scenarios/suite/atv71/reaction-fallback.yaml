version: 2
name: COL = LFF runs at the fallback speed while the loss lasts
source: "Altivar 71 Guide d'exploitation CANopen, Configuration de la gestion des défauts de communication"
tags: [heartbeat, motion]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, COL: LFF, LFF: 300 } }
steps:
  - include: run.steps.yaml
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - heartbeat: 100ms
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect_probe: { values: { speed: 900 }, after: 480ms, within: 500ms }
  - read: { object: statusword, value: operation_enabled }
  - clear: heartbeat_loss
  - expect_probe: { values: { speed: 1200 }, within: 200ms }
