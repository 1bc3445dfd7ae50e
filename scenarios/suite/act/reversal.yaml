version: 2
name: Each direction has its own ramps
source: ACT CM-CAN manual, 8.5.6, 8.5.7 and 10.2
tags: [act, motion]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 421: 8000, 422: 1000, 423: 2000 } }
steps:
  - include: at-speed.steps.yaml
  - send: "304#0F00A8FD"  # -600 rpm
  # 40 Hz down at 80 Hz/s, then 20 Hz up at 10 Hz/s.
  - any_order:
      - expect_probe: { values: { speed: { max: 0 } }, after: 498ms, within: 502ms }
      - expect_probe: { values: { speed: -600 }, after: 2497ms, within: 2502ms }
  - send: "304#0F002C01"  # 300 rpm
  # 20 Hz down at 20 Hz/s, then 10 Hz up at 40 Hz/s.
  - any_order:
      - expect_probe: { values: { speed: { min: 0 } }, after: 998ms, within: 1002ms }
      - expect_probe: { values: { speed: 300 }, after: 1248ms, within: 1252ms }
