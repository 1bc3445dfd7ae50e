version: 2
name: A timeout can leave the drive running
source: ATV32 DeviceNet manual, Communication Interruption
tags: [devicenet, reactions]
matrix:
  - { reaction: nO, speed: 900 }
  - { reaction: rLS, speed: 900 }
  - { reaction: LFF, speed: 300 }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CLL: $reaction, LFF: 100, ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - stop_polling
  - wait: 400ms
  - get_attribute: { values: { poll.state: 4, supervisor.state: enabled, drive.speed_actual: $speed } }
