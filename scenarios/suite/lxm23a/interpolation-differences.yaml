version: 2
name: In sub mode -1 the difference gives the speed to go on with
source: LXM23A CANopen manual 0198441113938, 6.5 and object 60C0
tags: [interpolation, sync]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 7, "60C0": -1, "60C2:01": 10 } }
steps:
  - include: enable.steps.yaml
  - write: { values: { controlword: 0x1F, "60C1:01": 32000, "60C1:03": 6400 } }
  - sync
  - expect_probe: { values: { speed: 150 }, for: 9ms }
  # From 640 pulses a millisecond, gaining 640 in the period: 9600 pulses more.
  - expect_probe: { values: { state: fault, position: { min: 41600, max: 41620 } }, within: 13ms }
