version: 2
name: One drive's speed is another's target, through PDO2
source: ATV32 CANopen manual S1A28699, PDO2
tags: [atv32, pdo]
nodes:
  leader: { model: atv32, id: 4, params: { ACC: 1 } }
  follower: { model: atv32, id: 5, params: { ACC: 1 } }
steps:
  - expect_boot
  - map_pdo: { node: leader, pdo: tpdo2, objects: [vl_velocity_actual] }
  - map_pdo: { node: follower, pdo: rpdo2, id: 0x284, objects: [vl_target_velocity] }
  - nmt: start
  - state: { node: follower, to: operation_enabled }
  - pdo: { node: leader, values: { vl_target_velocity: 750 } }
  - state: { node: leader, to: operation_enabled }
  - expect_pdo: { node: follower, values: { vl_velocity_actual: 750 }, within: 200ms }
