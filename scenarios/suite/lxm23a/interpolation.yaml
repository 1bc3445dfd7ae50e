version: 2
name: Each SYNC starts a line to the position of two words
source: LXM23A CANopen manual 0198441113938, 6.5 and object 60C1
tags: [interpolation, sync]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 7, "60C2:01": 10 } }
steps:
  - include: enable.steps.yaml
  - map_pdo: { pdo: rpdo4, objects: ["60C1:01", "60C1:02", controlword], transmission: sync }
  - cyclic: { frame: "501#000000001F00", every: 10ms }
  - sync: 10ms
  - expect: "181#3756"
  # 128000 pulses in 10 ms are 600 rpm.
  - pdo: { values: { "60C1:01": 0xF400, "60C1:02": 1, controlword: 0x1F } }
  - any_order:
      - expect_probe: { values: { speed: 600 }, within: 2ms }
      - expect_probe: { values: { position: { min: 64000 } }, every: 100us, after: 5ms, within: 5200us }
      # It is at rest once two set-points in a row have brought no speed.
      - expect: { frame: "181#3756", after: 20ms, within: 21ms }
  - expect_probe: { values: { position: 128000, fault: none }, for: 29.884ms } # to 50 ms after the set-point
