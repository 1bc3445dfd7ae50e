version: 2
name: Disable operation waits for the motor to stop
source: CiA 402, disable operation option code
tags: [velocity]
nodes:
  axis: { eds: linear-axis.eds, id: 2, params: { mode: 3 } }
steps:
  - expect_boot
  - nmt: start
  - state: operation_enabled
  - write: { object: target_velocity, value: 10000 }
  - wait: 150ms
  - pdo: { values: { controlword: disable_operation } }
  - expect_pdo: { values: { statusword: switched_on }, after: 200ms, within: 201ms }
