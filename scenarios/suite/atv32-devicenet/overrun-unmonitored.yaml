version: 2
name: An overrun does not trip a drive that was never commanded
source: ATV32 DeviceNet manual, Monitoring of Communication Channels
tags: [devicenet, overrun]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - inject: overrun
  - wait: 20ms
  - get_attribute: { path: supervisor.state, value: ready }
