version: 2
name: Failed transmissions trip a running drive before it is bus-off
source: ATV32 DeviceNet manual, Communication Interruption (value 6)
tags: [devicenet, cnf, errors, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - inject: { fault: corrupt, node: drive, count: 16 }
  - expect_inputs: { values: { state: faulted }, within: 110ms }
  - include: { file: tripped.steps.yaml, with: { cause: 6 } }
