version: 2
name: A timeout stops the drive on the ramp that is configured
source: ATV32 DeviceNet manual, Communication Interruption
tags: [devicenet, reactions, cnf]
matrix:
  - { reaction: rMP, state: fault_stop, end: faulted }
  - { reaction: FSt, state: fault_stop, end: faulted }
  - { reaction: dCI, state: fault_stop, end: faulted }
  - { reaction: Stt, state: stopping, end: ready }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CLL: $reaction, ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - stop_polling
  - wait: 210ms
  - get_attribute: { values: { supervisor.state: $state, drive.speed_actual: { min: 1, max: 899 } } }
  - wait: 600ms
  - get_attribute: { values: { supervisor.state: $end, drive.speed_actual: 0 } }
