version: 2
name: One wrong channel parameter trips EPF2, until it is corrected
source: ATV32 DeviceNet manual, Available Configurations
tags: [devicenet, channels]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CCS: LI5 } }
steps:
  - include: polled.steps.yaml
  - expect_probe: { values: { fault: EPF2 }, within: 10ms }
  - set_attribute: { path: CCS, value: C312 }
  - set_attribute: { path: supervisor.fault_reset, value: 1 }
  - get_attribute: { path: supervisor.state, value: ready }
