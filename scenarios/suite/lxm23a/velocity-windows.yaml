version: 2
name: The velocity window and the threshold set bits 10 and 12
source: LXM23A CANopen manual 0198441113938, 6.7
tags: [velocity]
nodes:
  drive:
    model: lxm23a
    id: 1
    params: { mode: 3, "6083": 3000, "606D": 200, "606E": 15, "606F": 100 }
steps:
  - include: enable.steps.yaml
  # At 1 rpm a millisecond: 10 rpm after 10 ms, and 80 rpm after 80 ms, plus the window time.
  - write: { object: target_velocity, value: 1000 }
  - any_order:
      - expect: { frame: "181#3702", after: 11ms, within: 12ms }
      - expect: { frame: "181#3706", after: 96ms, within: 97ms }
