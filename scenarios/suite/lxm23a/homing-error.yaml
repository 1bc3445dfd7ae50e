version: 2
name: A limit switch in the way is a homing error
source: LXM23A CANopen manual 0198441113938, 6.6.1
tags: [homing]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 6, homing_method: 19 } }
steps:
  - set: { positive_limit: 640000 }
  - include: enable.steps.yaml
  - send: "201#1F00"
  - any_order:
      - expect: { frame: "181#3762", after: 302ms, within: 304ms }
      - expect: { frame: "181#3766", after: 305ms, within: 307ms }
      - expect_none: { frame: "081#*", for: 400ms }
