version: 2
name: The user can force the network fault
source: ATV32 DeviceNet manual, Communication Interruption (value 1), and Control Supervisor Object
tags: [devicenet, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: supervisor.force_fault, value: 1 }
  - expect_inputs: { values: { state: faulted, speed_actual: 0 }, within: 60ms }
  - include: { file: tripped.steps.yaml, with: { cause: 1 } }
