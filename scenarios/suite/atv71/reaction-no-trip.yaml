version: 2
name: Three reactions to a loss keep or stop the motor with no fault
source: "Altivar 71 Guide d'exploitation CANopen, Configuration de la gestion des défauts de communication"
tags: [heartbeat, motion]
# The type of stop is a ramp, which takes 0.08 s from 1200 rpm.
matrix:
  - { COL: nO, speed: 1200 }
  - { COL: rLS, speed: 1200 }
  - { COL: Stt, speed: 0 }
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 1, COL: $COL } }
steps:
  - include: run.steps.yaml
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - send: "77F#05"
  - wait: 500ms
  - expect_probe: { values: { speed: $speed, fault: none }, for: 500ms }
  - read: { object: statusword, value: 0, mask: 0x0008 }
