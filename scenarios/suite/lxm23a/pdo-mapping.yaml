version: 2
name: The fourth PDOs carry the words and positions of figure 21
source: LXM23A CANopen manual 0198441113938, 3.3.4
tags: [example, pdo]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, profile_velocity: 6400000, P3-21: 1 } }
steps:
  - include: enable.steps.yaml
  - map_pdo: { pdo: rpdo4, objects: [controlword, target_position] }
  - map_pdo: { pdo: tpdo4, objects: [statusword, position_actual] }
  - send: "501#1F00000A0000"
  - expect: { frame: "481#3716000A0000", within: 10ms }
  - send: "501#0F0003110E00"
  - expect: "481#3706000A0000"
  - send: "501#1F0003110E00"
  - expect: { frame: "481#371603110E00", within: 200ms }
