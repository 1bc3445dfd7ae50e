version: 2
name: A halt ends the move
source: LXM23A CANopen manual 0198441113938, 6.4.1
tags: [position, halt]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, profile_velocity: 12800000, "6084": 1000 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_position, value: 128000000 }
  - send: "201#1F00"
  - wait: 500ms
  - send: "201#0F01"
  # 600 of 3000 rpm in 1000 ms take 200 ms and 1 turn, after 4.8 turns.
  - expect: { frame: "181#3706", after: 201ms, within: 202ms }
  - send: "201#0F00"
  - expect_probe: { values: { position: { min: 7424000, max: 7430000 } }, for: 200ms }
