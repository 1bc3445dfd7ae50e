version: 2
name: Frames that the card cannot read trip a running drive
source: ATV32 DeviceNet manual, Communication Interruption (value 3)
tags: [devicenet, cnf, errors, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - inject: { fault: wrong_bitrate, bitrate: 500k }
  - expect_probe: { values: { fault: CnF }, within: 60ms }
  - clear: wrong_bitrate
  - include: { file: tripped.steps.yaml, with: { cause: 3 } }
