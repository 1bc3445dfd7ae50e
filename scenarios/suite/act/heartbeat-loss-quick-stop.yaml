version: 2
name: With 6007 = 3 the drive stops on its emergency ramp without a fault
source: ACT CM-CAN manual, 8.3.1 and 9.2.1
tags: [act, heartbeat, motion]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 } }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "6007", value: 3 }
  - read: { object: "388", value: 3 }
  - write: { object: "1016:01", value: 0x007F012C }
  - send: "77F#05"
  - any_order:
      - expect: { frame: "184#0702", after: 300ms, within: 301ms }
      - expect: { frame: "184#4002", after: 746ms, within: 748ms }  # 300 + 246.9 + 200 ms
      - expect_none: { frame: "?84#*", for: 2s }
