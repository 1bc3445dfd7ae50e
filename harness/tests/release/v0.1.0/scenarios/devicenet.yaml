version: 1
name: Every DeviceNet step, and the card's default timing
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 1 } }
steps:
  - include: devicenet.steps.yaml
