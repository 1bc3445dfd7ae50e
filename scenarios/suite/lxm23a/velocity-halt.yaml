version: 2
name: A halt stops the motor and keeps the target velocity
source: LXM23A CANopen manual 0198441113938, 6.7.1
tags: [velocity, halt]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: 15000 }
  - wait: 150ms
  # 1500 of 3000 rpm in 200 ms take 100 ms either way.
  - send: "201#0F01"
  - expect: { frame: "181#3716", after: 101ms, within: 102ms }
  - send: "201#0F00"
  - expect: { frame: "181#3706", after: 101ms, within: 102ms }
