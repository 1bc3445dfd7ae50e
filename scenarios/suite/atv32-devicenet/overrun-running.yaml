version: 2
name: An overrun trips a running drive
source: ATV32 DeviceNet manual, Communication Interruption (value 5)
tags: [devicenet, cnf, overrun]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - inject: overrun
  - expect_inputs: { values: { state: faulted, speed_actual: 0 }, within: 60ms }
  - include: { file: tripped.steps.yaml, with: { cause: 5 } }
