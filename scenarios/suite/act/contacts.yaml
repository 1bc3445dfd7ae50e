version: 2
name: Under contacts the control word does nothing and Remote stays 0
source: ACT CM-CAN manual, 9.1; which contact starts which way is assumed
tags: [act, cia402, terminals, assumed]
nodes:
  drive:
    model: act
    id: 4
    params: { 412: 0, 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 }
steps:
  - set: { S2IND: off }
  - include: start.steps.yaml
  - send: "304#0F005802"
  - expect_none: { frame: "184#*", for: 500ms }
  - read: { object: statusword, value: 0x0023 }
  - set: { S3IND: on }
  - any_order:
      - expect: { frame: "184#2700", within: 10ms }
      - expect_probe: { values: { speed: -600 }, after: 498ms, within: 502ms }
  - set: { S3IND: off }
  - expect: { frame: "184#2300", after: 443ms, within: 445ms }  # 19.5 Hz at 80 Hz/s, and 200 ms
