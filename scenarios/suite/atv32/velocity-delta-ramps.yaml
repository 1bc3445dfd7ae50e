version: 2
name: 6048 and 6049 set the ramps as a speed over a time
source: ATV32 CANopen manual S1A28699, Application Profile Area
tags: [atv32, velocity]
# 3000 rpm a second up and 1500 down.
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { values: { "6048:01": 3000, "6048:02": 1, "6049:01": 3000, "6049:02": 2, vl_target_velocity: 900 } }
  - state: operation_enabled
  - expect_probe: { values: { speed: 900 }, after: 295ms, within: 305ms }
  - write: { object: vl_target_velocity, value: 0 }
  - expect_probe: { values: { speed: 0 }, after: 595ms, within: 605ms }
