version: 2
name: A lost heartbeat is reported, but trips no drive that was never commanded
source: "Altivar 71 Guide d'exploitation CANopen, Défaut de communication"
tags: [heartbeat]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - heartbeat: 100ms
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect_emcy: { code: 0x8100, within: 300ms }
  - read: { values: { statusword: switch_on_disabled, ErCO: 4 } }
