version: 2
name: Four reactions to a loss set the speed and do not trip
source: ATV32 CANopen manual S1A28699, Configuring Communication Interruption Management
tags: [atv32, heartbeat, loss]
# The fallback speed of 10 Hz is 300 rpm.
matrix:
  - { COL: nO, speed: 900 }
  - { COL: Stt, speed: 0 }
  - { COL: LFF, speed: 300 }
  - { COL: rLS, speed: 900 }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1, LFF: 100, COL: $COL } }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - include: { file: running.steps.yaml, with: { speed: 900 } }
  - inject: { fault: heartbeat_loss, node: master }
  - wait: 500ms
  - expect_probe: { values: { speed: $speed, fault: none }, for: 1s }
  - read: { object: statusword, value: 0, mask: 0x0008 }
