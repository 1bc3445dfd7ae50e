version: 2
name: Two SDO requests within a millisecond raise AL111
source: LXM23A CANopen manual 0198441113938, 7.3
tags: [overrun, sdo]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  # A request takes about 0.12 ms, so these come 1.07 ms and 0.92 ms apart.
  - send: "601#4000100000000000"
  - wait: 950us
  - send: "601#4018100100000000"
  - any_order:
      - expect: "581#43181001DD010000"
      - expect_none: { frame: "081#*", for: 10ms }
  - send: "601#4000100000000000"
  - wait: 800us
  - send: "601#4018100100000000"
  - any_order:
      - expect: { frame: "081#1081111101000000", within: 1ms }
      - expect_none: { frame: "581#43181001*", for: 10ms }
  - expect_state: fault
  - state: { to: switch_on_disabled, reset_fault: true }
  - expect_emcy: 0
