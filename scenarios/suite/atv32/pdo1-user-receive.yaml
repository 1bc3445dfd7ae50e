version: 2
name: The manual's example of a user RPDO1
source: ATV32 CANopen manual S1A28699, PDO1, User Assignment
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: rpdo1, objects: ["6040", "203C:02", "203C:03"] }
  - write: { object: vl_target_velocity, value: 0 }
  - nmt: start
  - send: ["204#06000A001400", "204#0F000A001400"]
  - read: { values: { statusword: operation_enabled, ACC: 10, dEC: 20 } }
