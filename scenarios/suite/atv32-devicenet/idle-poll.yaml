version: 2
name: Polls without data keep the connection and stop the motor
source: ATV32 DeviceNet manual, Connection Object; the idle state is not in the manual
tags: [devicenet, poll, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - poll: { every: 50ms, idle: true }
  - any_order:
      - expect_inputs: { values: { state: stopping }, within: 60ms }
      - expect_inputs: { values: { state: ready, speed_actual: 0 }, within: 200ms }
      - expect_inputs: { values: { faulted: 0 }, for: 500ms }
