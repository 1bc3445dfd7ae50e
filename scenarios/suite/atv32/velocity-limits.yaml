version: 2
name: A reference outside the limits is clamped and flagged
source: ATV32 CANopen manual S1A28699, Status Word; Application Profile Area
tags: [atv32, velocity]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1 } }
steps:
  - expect_boot
  - write: { values: { vl_velocity_min: 300, vl_velocity_max: 900 } }
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - read: { values: { internal_limit_active: false } }
  - pdo: { values: { vl_target_velocity: 1200 } }
  - expect_pdo: { values: { internal_limit_active: true, vl_velocity_actual: 900 } }
  - pdo: { values: { vl_target_velocity: 100 } }
  - expect_pdo: { values: { internal_limit_active: true, vl_velocity_actual: 300 } }
