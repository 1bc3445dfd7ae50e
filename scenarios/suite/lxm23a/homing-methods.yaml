version: 2
name: Each homing method ends at its own place
source: LXM23A CANopen manual 0198441113938, 6.6, with the methods of CiA 402
tags: [homing]
# Index pulses lie at 300000 + 1000000 n.
matrix:
  - { method: 1, switch: "off", home: -7700000 }
  - { method: 2, switch: "off", home: 7300000 }
  - { method: 3, switch: "2000000..", home: 1300000 }
  - { method: 4, switch: "2000000..", home: 2300000 }
  - { method: 5, switch: "..2000000", home: 2300000 }
  - { method: 6, switch: "..2000000", home: 1300000 }
  - { method: 7, switch: "2000000..5000000", home: 1300000 }
  - { method: 8, switch: "2000000..5000000", home: 2300000 }
  - { method: 9, switch: "2000000..5000000", home: 4300000 }
  - { method: 10, switch: "2000000..5000000", home: 5300000 }
  - { method: 11, switch: "2000000..5000000", home: 5300000 }
  - { method: 12, switch: "2000000..5000000", home: 4300000 }
  - { method: 13, switch: "2000000..5000000", home: 2300000 }
  - { method: 14, switch: "2000000..5000000", home: 1300000 }
  - { method: 17, switch: "off", home: -8000000 }
  - { method: 18, switch: "off", home: 8000000 }
  - { method: 19, switch: "2000000..", home: 2000000 }
  - { method: 20, switch: "2000000..", home: 2000000 }
  - { method: 21, switch: "..2000000", home: 2000000 }
  - { method: 22, switch: "..2000000", home: 2000000 }
  - { method: 23, switch: "2000000..5000000", home: 2000000 }
  - { method: 24, switch: "2000000..5000000", home: 2000000 }
  - { method: 25, switch: "2000000..5000000", home: 5000000 }
  - { method: 26, switch: "2000000..5000000", home: 5000000 }
  - { method: 27, switch: "2000000..5000000", home: 5000000 }
  - { method: 28, switch: "2000000..5000000", home: 5000000 }
  - { method: 29, switch: "2000000..5000000", home: 2000000 }
  - { method: 30, switch: "2000000..5000000", home: 2000000 }
  - { method: 33, switch: "off", home: -700000 }
  - { method: 34, switch: "off", home: 300000 }
  - { method: 35, switch: "off", home: 0 }
nodes:
  drive:
    model: lxm23a
    id: 1
    params: { mode: 6, homing_method: $method, home_offset: 500, "6099:01": 1000, "6099:02": 200 }
steps:
  - set: { negative_limit: -8000000, positive_limit: 8000000, home_switch: $switch }
  - set: { index: 300000, index_spacing: 1000000 }
  - include: enable.steps.yaml
  - send: "201#1F00"
  - expect_pdo: { values: { statusword: operation_enabled + target_reached + homing_attained, homing_error: false } }
  - expect_probe: { values: { shaft: $home, position: 500, speed: 0 } }
