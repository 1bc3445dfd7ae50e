version: 2
name: The electronic gear scales pulses to increments
source: LXM23A CANopen manual 0198441113938, 6.4, figure 35
tags: [position]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 1, P1-44: 1280, P1-45: 10 } }
steps:
  - include: enable.steps.yaml
  # A turn is now 10000 pulses, so the default of 10000 pulses/s is 60 rpm. The ramps add 4 ms.
  - write: { object: target_position, value: 5000 }
  - send: "201#1F00"
  - any_order:
      - expect_probe: { values: { speed: 60 }, within: 6ms }
      - expect: { frame: "181#3716", after: 505ms, within: 506ms }
  - read: { values: { position_actual: 5000, "6063": 640000, "60FC": 640000 } }
