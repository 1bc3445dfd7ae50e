version: 2
name: A quick stop takes the emergency ramp and the holding time, with no way back
source: ACT CM-CAN manual, 8.4.3 and 9.2.1
tags: [act, cia402, motion]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 } }
steps:
  - include: at-speed.steps.yaml
  - send: "204#0200"
  - expect: { frame: "184#0702", within: 10ms }
  - wait: 100ms
  - send: "204#0F00"
  # 39.5 Hz at 160 Hz/s take 246.9 ms, and 200 ms of holding follow. Of these, 100.6 ms are gone.
  - any_order:
      - expect: { frame: "184#4002", after: 345ms, within: 348ms }
      - expect_none: { frame: "184#27*", for: 1s }
