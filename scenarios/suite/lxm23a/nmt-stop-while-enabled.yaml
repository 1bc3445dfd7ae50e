version: 2
name: Stopping the node, or its communication, trips an enabled drive
source: LXM23A CANopen manual 0198441113938, 3.6.1
tags: [nmt]
matrix: { command: [stop, reset_communication] }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  - nmt: $command
  - expect_probe: { values: { state: fault }, within: 2ms }
  - wait: 10ms
  - nmt: pre_operational
  - state: { to: switched_on, reset_fault: true }
  - nmt: $command
  - expect_probe: { values: { state: switched_on }, for: 50ms }
