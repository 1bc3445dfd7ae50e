version: 2
name: The dictionary starts with the manual's values
source: LXM23A CANopen manual 0198441113938, 8
tags: [sdo]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - read:
      values:
        vendor_id: 0x1DD
        product_code: 0x6000
        revision_number: 0x02000001
        sync_cob_id: 0x80
        emcy_cob_id: 0x81
        store_all: 1
        fault_reaction_option: 2
        mode_display: 0
        profile_velocity: 10000
        profile_acceleration: 200
        profile_deceleration: 200
        quick_stop_deceleration: 0
        "6099:00": 2
        "6099:01": 100
        "6099:02": 20
        homing_acceleration: 100
        "60C2:01": 1
        "60C2:02": -3
        "6502": 0xEF
        P3-01: 1
        P3-05: 1
        P3-18: 1
