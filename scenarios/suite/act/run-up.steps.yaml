# Runs node 4 up to 1200 rpm, which is 40 Hz with 4 poles. It needs 420 = 4000.
# Its times are those of version 1; at-speed.steps.yaml is the same for version 2.
steps:
  - include: start.steps.yaml
  - send: "304#0F00B004"
  - expect: { frame: "184#2706", within: 1s }
  - expect_probe: { values: { speed: 1200 }, within: 1002ms }
