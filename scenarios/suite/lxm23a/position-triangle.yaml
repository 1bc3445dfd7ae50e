version: 2
name: A short move never reaches the profile velocity
source: LXM23A CANopen manual 0198441113938, 6.4
tags: [position]
nodes:
  drive:
    model: lxm23a
    id: 1
    params: { mode: 1, profile_velocity: 64000000, "6083": 1000, "6084": 1000 }
steps:
  - include: enable.steps.yaml
  # At 50 turns/s², 2 turns take 2 · sqrt(2 / 50) = 0.4 s, with a peak of 10 turns/s.
  - write: { object: target_position, value: -2560000 }
  - send: "201#1F00"
  - any_order:
      - expect_probe: { values: { speed: { max: -597 } }, after: 199ms, within: 203ms }
      - expect: { frame: "181#3716", after: 401ms, within: 402ms }
  - expect_probe: { values: { position: -2560000 } }
