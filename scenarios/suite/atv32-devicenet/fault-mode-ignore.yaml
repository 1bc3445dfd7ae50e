version: 2
name: DNFaultMode makes the drive ignore a timeout
source: ATV32 DeviceNet manual, Control Supervisor Object, attribute 16
tags: [devicenet, reactions]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: supervisor.dn_fault_mode, value: 1 }
  - stop_polling
  - wait: 400ms
  - get_attribute: { values: { poll.state: 4, supervisor.faulted: 0, drive.speed_actual: 900 } }
