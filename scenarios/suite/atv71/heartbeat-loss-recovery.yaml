version: 2
name: A heartbeat fault is reset only after a return to NMT initialisation
source: "Altivar 71 Guide d'exploitation CANopen, Dernière anomalie CANopen"
tags: [heartbeat, fault]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - heartbeat: 100ms
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect_emcy: { code: 0x8100, within: 300ms }
  - clear: heartbeat_loss
  - wait: 150ms
  - send: ["204#80000000", "204#00000000"]
  - read: { object: statusword, value: fault }
  - nmt: reset_communication
  - expect_boot
  - nmt: start
  - send: "204#80000000"
  - expect: { frame: "084#0000000000000000", within: 10ms }
  - read: { object: statusword, value: switch_on_disabled }
