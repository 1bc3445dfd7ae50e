version: 2
name: Heartbeat loss trips a resting drive that the bus has commanded
source: ATV32 CANopen manual S1A28699, Heartbeat Service; Monitoring of Communication Channels
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - state: ready_to_switch_on
  - inject: { fault: heartbeat_loss, node: master }
  - expect_emcy: { code: COF, after: 200ms, within: 310ms }
  - read: { values: { statusword: fault, ErCO: 4 } }
