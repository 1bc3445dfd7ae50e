version: 2
name: NetRef returns to its default when the connection closes
source: ATV32 DeviceNet manual, Output Assembly 20, note
tags: [devicenet, assembly]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 20 } }
steps:
  - include: polled.steps.yaml
  - get_attribute: { values: { supervisor.net_ctrl: 1, drive.net_ref: 0 } }
  - set_attribute: { path: drive.net_ref, value: 1 }
  - get_attribute: { path: drive.net_ref, value: 1 }
  - release
  - allocate: explicit
  - get_attribute: { values: { supervisor.net_ctrl: 1, drive.net_ref: 0 } }
