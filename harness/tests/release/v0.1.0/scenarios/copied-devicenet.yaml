version: 1
name: A copy of the DeviceNet profile is a profile
nodes:
  drive: { profile: ../profiles/builtin/atv32-devicenet.yaml, id: 9, params: { ACC: 1 } }
steps:
  - include: devicenet.steps.yaml
