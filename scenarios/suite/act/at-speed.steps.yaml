# Runs node 4 up to 1200 rpm, which is 40 Hz with 4 poles. It needs 420 = 4000.
steps:
  - include: start.steps.yaml
  - send: "304#0F00B004"
  - expect: { frame: "184#2706", within: 938ms }
  - expect_probe: { values: { speed: 1200 }, within: 64ms }
