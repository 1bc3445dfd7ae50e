version: 2
name: The drive trips when guarding stops
source: LXM23A CANopen manual 0198441113938, 3.6.2.1 and 7.3.1
tags: [guarding, heartbeat]
nodes:
  drive: { model: lxm23a, id: 1, params: { guard_time: 50, life_time_factor: 3 } }
steps:
  - include: enable.steps.yaml
  - guarding: 50ms
  - expect_none: { frame: "081#*", for: 300ms }
  - stop: guarding
  - send: "701#R1"
  - expect_emcy: { code: AL180, after: 150ms, within: 152ms }
  - expect_state: fault
