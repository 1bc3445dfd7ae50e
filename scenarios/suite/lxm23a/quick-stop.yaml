version: 2
name: A quick stop takes its own ramp and zeroes the target
source: LXM23A CANopen manual 0198441113938, 6.2 and 6.7
tags: [velocity, quick-stop]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3, quick_stop_deceleration: 60 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: 15000 }
  - wait: 150ms
  - send: "201#0B00"
  - any_order:
      - expect: { frame: "181#1702", within: 2ms }
      - expect: { frame: "181#1716", after: 31ms, within: 32ms }
  - expect_probe: { values: { state: quick_stop_active }, for: 468.752ms } # to 500 ms after the command
  - send: "201#0F00"
  - expect: "181#3716"
  - read: { values: { target_velocity: 0, velocity_actual: 0 } }
