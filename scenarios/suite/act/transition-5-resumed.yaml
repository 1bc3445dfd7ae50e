version: 2
name: 0x0F during the ramp takes the drive back up
source: ACT CM-CAN manual, 9.2.2
tags: [act, cia402, motion]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 } }
steps:
  - include: at-speed.steps.yaml
  - send: "204#0700"
  - wait: 250ms
  - send: "204#0F00"
  # It has lost 20 Hz, and regains them at 40 Hz/s.
  - any_order:
      - expect_probe: { values: { speed: 1200 }, after: 498ms, within: 504ms }
      - expect_none: { frame: "184#23*", for: 2s }
