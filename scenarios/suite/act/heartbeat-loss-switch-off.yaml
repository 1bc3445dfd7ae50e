version: 2
name: With 388 = 2 the drive stops on its ramp without a fault
source: ACT CM-CAN manual, 7 and 9.2.2
tags: [act, heartbeat, motion]
nodes:
  drive:
    model: act
    id: 4
    params: { 388: 2, 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "1016:01", value: 0x007F012C }
  - send: "77F#05"
  - any_order:
      - expect: { frame: "184#2702", after: 300ms, within: 301ms }  # it leaves the reference
      - expect: { frame: "184#2302", after: 993ms, within: 995ms }  # 300 + 493.75 + 200 ms
      - expect_none: { frame: "?84#*", for: 2s }
  - send: "204#0F00"
  - expect: { frame: "184#27??", within: 10ms }
