version: 2
name: Homing on the index pulse runs at the slow speed
source: LXM23A CANopen manual 0198441113938, 6.6
tags: [homing]
nodes:
  drive:
    model: lxm23a
    id: 1
    params: { mode: 6, homing_method: 34, "6099:02": 60, homing_acceleration: 500 }
steps:
  - set: { index: 320000 }
  - include: enable.steps.yaml
  # A quarter turn at 1 turn/s takes 250 ms, and the 10 ms ramp adds 5. It takes 10 ms to stop, and
  # 14.1 ms to come back.
  - send: "201#1F00"
  - expect: { frame: "181#3716", after: 280ms, within: 281ms }
  - read: { object: position_actual, value: 0 }
