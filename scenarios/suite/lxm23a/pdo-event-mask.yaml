version: 2
name: The event mask chooses the objects that trigger a PDO
source: LXM23A CANopen manual 0198441113938, 3.3.3.1
tags: [example, pdo]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3 } }
steps:
  - include: enable.steps.yaml
  - write: { values: { "1801:03": 500, "1801:01": 0x281, target_velocity: 1000 } }
  - wait: 0s
  - expect_none: { frame: "281#*", after: 100ms, for: 300ms }
  # The position now triggers too, as often as the inhibit time of 50 ms lets it.
  - write: { object: P3-19, value: 15 }
  - wait: 10ms
  - expect_period: { frame: "281#3706*", every: 50ms }
  - write: { object: P3-19, value: 2 }
  - set: { blocked: on }
  - wait: 120ms
  - send: "201#0700"
  - any_order:
      - expect: "181#3312"
      - expect_none: { frame: "281#*", for: 200ms }
