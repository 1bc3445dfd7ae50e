version: 2
name: With auto delete, a timeout trips the drive and frees the connection
source: ATV32 DeviceNet manual, Connection Object, instance 2, note 2
tags: [devicenet, poll, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: poll.watchdog_action, value: 1 }
  - stop_polling
  - wait: 250ms
  - get_attribute: { path: devicenet.allocation, value: "hex:0100" }
  - get_attribute: { path: poll.state, error: no_such_object }
  - include: { file: tripped.steps.yaml, with: { cause: 8 } }
