version: 2
name: A negative target or bit 11 reverses the motor
source: ATV32 CANopen manual S1A28699, Control Word; Status Word
tags: [atv32, velocity]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: -600 } }
  - read: { object: statusword, value: 0x8000, mask: 0x8000 }
  - pdo: { values: { vl_target_velocity: 600 } }
  - expect_pdo: { values: { statusword: { value: 0, mask: 0x8000 }, vl_velocity_actual: 600 } }
  - pdo: { values: { controlword: 0x080F } }
  - expect_pdo: { values: { statusword: { value: 0x8000, mask: 0x8000 }, vl_velocity_actual: -600 } }
