version: 2
name: The anticlockwise emergency ramp and a high threshold time a quick stop
source: ACT CM-CAN manual, 9.2.1
tags: [act, cia402, motion]
nodes:
  drive:
    model: act
    id: 4
    params: { 419: 5000, 422: 4000, 424: 9000, 425: 3000, 637: 200, 638: 5 }
steps:
  - include: start.steps.yaml
  - send: "304#0F0050FB"  # -1200 rpm
  - wait: 2s
  - send: "204#0200"
  # From 40 Hz to 20 % of 50 Hz at 30 Hz/s takes 1 s, and 0.5 s of holding follow.
  - any_order:
      - expect_probe: { values: { speed: { min: -300 } }, after: 998ms, within: 1002ms }
      - expect: { frame: "184#4002", after: 1500ms, within: 1501ms }
