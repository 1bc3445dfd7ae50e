version: 2
name: Torque turns the shaft once it exceeds the load
source: LXM23A CANopen manual 0198441113938, 6.8
tags: [torque, load]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 4 } }
steps:
  - set: { load: 20% }
  - include: enable.steps.yaml
  - write: { object: target_torque, value: 200 }
  - expect_probe: { values: { shaft: 0 }, for: 100ms }
  # The assumed motor takes 100 ms to 3000 rpm at 100 %, so 400 ms with 25 % to spare.
  - write: { object: target_torque, value: 450 }
  - expect_probe: { values: { speed: 3000 }, after: 400ms, within: 403ms }
  - send: "201#0F01"
  - expect: { frame: "181#3706", after: 201ms, within: 202ms }
