version: 2
name: A reversal takes the deceleration and then the acceleration time
source: LXM23A CANopen manual 0198441113938, 6.7
tags: [velocity]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3, "6083": 400, "6084": 800 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: 30000 }
  - expect: { frame: "181#3706", after: 401ms, within: 402ms }
  - read: { values: { velocity_actual: 30000, velocity_demand: 30000 } }
  # 800 ms down from 3000 rpm, and 200 ms up to 1500 rpm.
  - write: { object: target_velocity, value: -15000 }
  - any_order:
      - expect_probe: { values: { speed: { max: 0 } }, after: 800ms, within: 803ms }
      - expect: { frame: "181#3706", after: 1001ms, within: 1002ms }
