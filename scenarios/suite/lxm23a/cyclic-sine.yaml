version: 2
name: Mode 8 follows a sine of set-points
source: LXM23A CANopen manual 0198441113938, 6.3, with the mode of CiA 402
tags: [position, sync]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 8, "60C2:01": 4 } }
steps:
  - include: enable.steps.yaml
  - map_pdo: { pdo: rpdo2, transmission: sync }
  - map_pdo: { pdo: tpdo2, transmission: sync }
  - pdo: { values: { target_position: 0 }, every: 4ms }
  - sync: 4ms
  # Half a turn out and back in 200 ms, at up to 470 rpm. The margin is a thousandth of a turn.
  - set_points:
      file: sine.csv
      columns: { object: target_position, column: Position, actual: position_actual, margin: 1280 }
  - expect_pdo: { values: { statusword: operation_enabled, position_actual: 0 }, for: 20ms }
