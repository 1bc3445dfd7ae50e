version: 2
name: While I/O runs, the explicit connection outlives its timeout unless it is to delete itself
source: ATV32 DeviceNet manual, Connection Object, instance 1, attribute 12
tags: [devicenet, connection, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: explicit.expected_packet_rate, value: 20 }
  - wait: 200ms
  - set_attribute: { path: explicit.watchdog_action, value: 1 }
  - expect_inputs: { values: { faulted: 0, speed_actual: 900 }, for: 200ms }
  - get_attribute: { path: explicit.state, error: timeout, timeout: 100ms }
