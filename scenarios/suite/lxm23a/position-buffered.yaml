version: 2
name: A second set-point waits until the axis has stopped at the first
source: LXM23A CANopen manual 0198441113938, 6.4.1
tags: [position]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, profile_velocity: 12800000 } }
steps:
  - include: enable.steps.yaml
  - write: { object: "1401:01", value: 0x301 }
  # The ramps take 40 ms each, so 5 turns at 10 turns/s take 540 ms, and 1 turn 140 ms.
  - pdo: { values: { controlword: 0x1F, target_position: 6400000 } }
  - expect: "181#3712"
  - pdo: { pdo: rpdo2, values: { controlword: 0x0F } }
  - expect: "181#3702"
  - pdo: { values: { controlword: 0x5F, target_position: -1280000 } }
  - expect: "181#3712"
  - pdo: { pdo: rpdo2, values: { controlword: 0x0F } }
  # The three handshake steps took about 5 ms. The acknowledge falls once the buffer is free.
  - expect: { frame: "181#3702", after: 534ms, within: 538ms }
  - expect_probe: { values: { position: { min: 6399900, max: 6400000 } }, within: 0s }
  - expect: { frame: "181#3706", after: 139ms, within: 141ms }
  - expect_probe: { values: { position: 5120000 } }
