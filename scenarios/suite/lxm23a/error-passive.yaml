version: 2
name: An error counter of 128 raises AL185, and a power cycle clears it
source: LXM23A CANopen manual 0198441113938, 7.3
tags: [bus-off, emcy]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  # Each failed transmission counts 8.
  - inject: { fault: corrupt, node: drive, count: 15 }
  - read: { object: statusword, value: operation_enabled }
  - inject: { fault: corrupt, node: drive, count: 2 }
  - read: device_type
  - expect: { frame: "081#2081118501000000", within: 10ms }
  - expect_state: fault
  - inject: power_cycle
  - expect_boot
  - read: { values: { statusword: switch_on_disabled, P4-00: 0x185 } }
