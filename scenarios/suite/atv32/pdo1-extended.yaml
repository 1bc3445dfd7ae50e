version: 2
name: The manual's examples of PDO1 with torque
source: ATV32 CANopen manual S1A28699, PDO1, Extended Default Assignment
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, objects: [statusword, vl_velocity_actual, torque_actual] }
  - map_pdo: { pdo: rpdo1, objects: [controlword, vl_target_velocity, LTR] }
  - set: { load: 50 }
  - nmt: start
  - send: ["204#0600B004F401", "204#0F00B004F401"]
  - read: { object: LTR, value: 500 }
  - pdo: { values: { vl_target_velocity: 1500 } }
  - expect: { frame: "184#3706DC05F401", within: 150ms }
