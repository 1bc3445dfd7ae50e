version: 2
name: A late SYNC is extrapolated over, and a missing one raises AL3E3
source: LXM23A CANopen manual 0198441113938, 6.5 and 7.3
tags: [interpolation, sync]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 7, "60C2:01": 10 } }
steps:
  - include: enable.steps.yaml
  - write: { values: { controlword: 0x1F, "60C1:01": 32000 } }
  - sync
  - write: { object: "60C1:01", value: 64000 }
  - wait: 8600us
  - sync
  # 150 rpm with no acceleration goes on: 32000 pulses more in the second period.
  - any_order:
      - expect_probe: { values: { position: { min: 80000 }, speed: 150 }, every: 100us, after: 14900us, within: 15200us }
      - expect: { frame: "081#0062110303000000", after: 20ms, within: 20500us }
  - expect_probe: { values: { state: fault, position: { min: 96000, max: 96100 } } }
