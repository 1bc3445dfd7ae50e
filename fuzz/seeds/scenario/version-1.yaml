version: 1
name: A long move takes the time of its trapezoid
source: LXM23A CANopen manual 0198441113938, 6.4
tags: [position]
nodes:
  drive:
    model: lxm23a
    id: 1
    params: { mode: 1, profile_velocity: 12800000, "6083": 1000, "6084": 2000 }
steps:
  - include: builtin:lxm23a/enable.steps.yaml
  # 600 rpm is 10 turns/s. Up takes 0.2 s and 1 turn, down 0.4 s and 2 turns, and the other 7 turns
  # 0.7 s. The drive reads the PDO after 1 ms.
  - write: { object: target_position, value: 12800000 }
  - send: "201#1F00"
  - expect: { frame: "181#3712", within: 2ms }
  - expect_probe: { values: { speed: 600 }, after: 200ms, within: 202ms }
  - expect_probe: { values: { position: { min: 10240000 } }, after: 900ms, within: 903ms }
  - expect: { frame: "181#3716", after: 1301ms, within: 1302ms }
  - read: { values: { position_actual: 12800000, position_demand: 12800000, "60F4": 0 } }
