version: 2
name: A lost heartbeat stops the motor on the quick stop ramp
source: LXM23A CANopen manual 0198441113938, 3.6.2.2, 7.3.1 and object 605E
tags: [heartbeat, velocity]
nodes:
  drive:
    model: lxm23a
    id: 1
    params: { mode: 3, consumer_heartbeat: 0x007F00C8, quick_stop_deceleration: 300 }
steps:
  - include: enable.steps.yaml
  - heartbeat: 100ms
  - write: { object: target_velocity, value: 15000 }
  - expect_probe: { values: { speed: 1500 } }
  - wait: 100ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect: { frame: "081#3081118001000000", after: 100ms, within: 201ms }
  - wait: 0s
  - any_order:
      - expect_pdo: { values: { statusword: fault_reaction_active }, within: 1ms }
      # 1500 of 3000 rpm in 300 ms take 150 ms.
      - expect_pdo: { values: { statusword: fault }, after: 149ms, within: 151ms }
  - clear: heartbeat_loss
  - wait: 110ms
  - state: { to: operation_enabled, reset_fault: true }
  - expect_probe: { values: { speed: 0, fault: none }, for: 100ms }
