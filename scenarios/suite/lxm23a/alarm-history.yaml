version: 2
name: The last five alarms are kept, and a reset needs the cause gone
source: LXM23A CANopen manual 0198441113938, 3.5.1 and object 1003
tags: [emcy]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - inject: { fault: trip, code: AL016, for: 100ms }
  - write: { object: controlword, value: fault_reset }
  - read: { values: { statusword: fault, error_code: 0x4210, error_register: 1 } }
  - wait: 100ms
  - state: { to: switch_on_disabled, reset_fault: true }
  - inject: { fault: trip, code: AL001 }
  - inject: { fault: trip, code: AL002 }
  - inject: { fault: trip, code: AL004 }
  - inject: { fault: trip, code: AL005 }
  - read: { values: { P4-00: 0x05, P4-04: 0x16, "1003:05": 0x00164210 } }
  - inject: { fault: trip, code: AL011 }
  - read: { values: { P4-00: 0x11, P4-04: 0x01, error_count: 5, last_error: 0x00117305 } }
