version: 2
name: ACC and dEC set the time to and from the rated speed
source: ATV32 CANopen manual S1A28699, PDO1, User Assignment; Status Word
tags: [atv32, velocity]
# 600 of 1500 rpm takes 0.4 s up and 0.8 s down.
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 10, dEC: 20 } }
steps:
  - expect_boot
  - write: { object: vl_target_velocity, value: 600 }
  - state: operation_enabled
  - expect_value: { values: { target_reached: true }, after: 395ms, within: 405ms, every: 100ms }
  - read: { values: { vl_velocity_actual: 600, vl_velocity_demand: 600 } }
  - write: { object: vl_target_velocity, value: 0 }
  - expect_probe: { values: { speed: 0 }, after: 795ms, within: 805ms }
