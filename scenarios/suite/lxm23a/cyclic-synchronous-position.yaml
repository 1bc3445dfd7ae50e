version: 2
name: Mode 8 follows the target position and its offset
source: LXM23A CANopen manual 0198441113938, 6.3, with the mode of CiA 402
tags: [position, sync]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 8, "60C2:01": 4 } }
steps:
  - include: enable.steps.yaml
  - write: { values: { "1401:01": 0x301, "1401:02": 1 } }
  - pdo: { values: { controlword: 0x0F, target_position: 0 }, every: 4ms }
  - sync: 4ms
  # 64000 pulses in 4 ms are 750 rpm.
  - pdo: { values: { target_position: 64000 } }
  - expect_probe: { values: { speed: 750 }, within: 5ms }
  - expect_probe: { values: { position: 64000, speed: 0 }, within: 5ms }
  - write: { object: "60B0", value: -4000 }
  - expect_probe: { values: { position: 60000, speed: 0 }, within: 11ms }
  # A step of a turn in 4 ms would need 15000 rpm.
  - pdo: { values: { target_position: 1344000 } }
  - expect_emcy: { code: AL007, within: 5ms }
  - expect_probe: { values: { position: 60000, state: fault } }
