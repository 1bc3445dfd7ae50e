version: 2
name: With bit 5 the axis does not stop at the first target
source: LXM23A CANopen manual 0198441113938, 6.4.1
tags: [position]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, profile_velocity: 12800000 } }
steps:
  - include: enable.steps.yaml
  - write: { object: "1401:01", value: 0x301 }
  - pdo: { values: { controlword: 0x1F, target_position: 2560000 } }
  - expect: "181#3712"
  - pdo: { pdo: rpdo2, values: { controlword: 0x0F } }
  - wait: 100ms
  - pdo: { values: { controlword: 0x3F, target_position: 6400000 } }
  # As one move of 5 turns: 540 ms, of which 102 ms have passed.
  - any_order:
      - expect_probe: { values: { speed: 600 }, for: 395ms }
      - expect: { frame: "181#3716", after: 437ms, within: 440ms }
  - expect_probe: { values: { position: 6400000 } }
