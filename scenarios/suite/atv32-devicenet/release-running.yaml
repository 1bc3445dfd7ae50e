version: 2
name: Releasing the I/O trips a running drive
source: ATV32 DeviceNet manual, Communication Interruption (value 11)
tags: [devicenet, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - release: poll
  - include: { file: tripped.steps.yaml, with: { cause: 11 } }
