version: 2
name: The Reset service of a connection restarts its watchdog
source: ATV32 DeviceNet manual, Connection Object, Instance Service
tags: [devicenet, poll]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - stop_polling
  - wait: 150ms
  - request: { service: reset, class: 5, instance: 2 }
  - expect_probe: { values: { fault: CnF }, after: 195ms, within: 205ms }
