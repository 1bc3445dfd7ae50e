version: 2
name: With auto reset, the fault clears and the drive restarts when the polls return
source: ATV32 DeviceNet manual, Connection Object, instance 2, note 2
tags: [devicenet, poll, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: poll.watchdog_action, value: 2 }
  - stop_polling
  - wait: 250ms
  - include: { file: tripped.steps.yaml, with: { cause: 8 } }
  - poll: 50ms
  - any_order:
      - expect_inputs: { values: { state: enabled, faulted: 0 }, within: 10ms }
      - expect_inputs: { values: { speed_actual: 900 }, within: 300ms }
  - expect_probe: { values: { ns_led: green } }
