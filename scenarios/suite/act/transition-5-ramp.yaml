version: 2
name: By default transition 5 waits for the ramp and the holding time
source: ACT CM-CAN manual, 9.2.2
tags: [act, cia402, motion]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 } }
steps:
  - include: at-speed.steps.yaml
  - send: "204#0700"
  # 39.5 Hz at 80 Hz/s take 493.75 ms, and 200 ms of holding follow.
  - any_order:
      - expect_probe: { values: { speed: 0, power_stage: on }, after: 498ms, within: 502ms }
      - expect: { frame: "184#2302", after: 693ms, within: 695ms }
