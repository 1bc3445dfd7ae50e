version: 2
name: Factory settings trip EPF2 when the I/O is allocated
source: ATV32 DeviceNet manual, Available Configurations
tags: [devicenet, channels]
nodes:
  drive: { model: atv32-devicenet, id: 9, factory: true }
steps:
  - include: connect.steps.yaml
  - get_attribute: { path: supervisor.faulted, value: 0 }
  - allocate: { connections: poll, packet_rate: 50ms }
  - get_attribute: { path: supervisor.fault_code, value: 0x9000 }
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, fault_reset: 1, speed_ref: 900 }
  - poll: 50ms
  - expect_inputs: { values: { state: faulted, speed_actual: 0 }, for: 120ms }
