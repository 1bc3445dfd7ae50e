version: 2
name: The target is reached after the window time inside the window
source: LXM23A CANopen manual 0198441113938, 6.4, Standstill window
tags: [position]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, position_window: 1000, "6068": 30 } }
steps:
  - include: enable.steps.yaml
  # At 10000 pulses/s the window starts after 400 ms, and the move ends after 500 ms.
  - write: { object: target_position, value: 5000 }
  - send: "201#1F00"
  - any_order:
      - expect: { frame: "181#3716", after: 431ms, within: 432ms }
      - expect_probe: { values: { position: 5000 }, after: 500ms, within: 503ms }
