version: 2
name: 605E chooses how a fault stops the motor
source: LXM23A CANopen manual 0198441113938, object 605E
tags: [velocity, emcy]
matrix:
  - { option: 0, after: 0ms, within: 2ms }
  - { option: 1, after: 200ms, within: 201ms }
  - { option: 2, after: 50ms, within: 51ms }
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3, "605E": $option, "6084": 400, "6085": 100 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: 15000 }
  - wait: 150ms
  - inject: { fault: trip, code: AL016 }
  - expect_pdo: { values: { statusword: fault }, after: $after, within: $within }
