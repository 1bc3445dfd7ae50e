version: 2
name: A short warning shows for 100 ms and stops nothing
source: LXM23A CANopen manual 0198441113938, 6.1, bit 7
tags: [emcy]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: 1000 }
  - wait: 20ms
  - inject: { fault: trip, code: AL023, for: 10ms }
  - any_order:
      - expect_emcy: 0x3231
      - expect: { frame: "181#B706", within: 2ms }
      - expect: { frame: "181#3706", after: 100ms, within: 101ms }
  - expect_probe: { values: { speed: 100 } }
