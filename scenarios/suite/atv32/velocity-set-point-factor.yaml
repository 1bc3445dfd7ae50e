version: 2
name: The set-point factor scales the target
source: ATV32 CANopen manual S1A28699, Application Profile Area
tags: [atv32, velocity]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - write: { values: { "604B:01": 3, "604B:02": 2, vl_target_velocity: 400 } }
  - state: operation_enabled
  - expect_probe: { values: { speed: 600 }, within: 100ms }
