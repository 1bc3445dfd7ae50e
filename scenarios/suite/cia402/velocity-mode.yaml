version: 2
name: Velocity mode ramps by delta speed and delta time
source: CiA 402, velocity mode
tags: [velocity]
nodes:
  axis: { eds: linear-axis.eds, id: 2, params: { mode: 2 } }
steps:
  - expect_boot
  - nmt: start
  - state: operation_enabled
  # Up at 4500 rpm/s, and down at 9000 rpm/s.
  - write: { object: vl_target_velocity, value: 900 }
  - any_order:
      - expect: "182#3702"
      - expect: { frame: "182#3706", after: 199ms, within: 202ms }
  - write: { object: vl_target_velocity, value: -450 }
  - expect: { frame: "182#3706", after: 199ms, within: 202ms }
  - read: { object: vl_velocity_actual, value: -450 }
