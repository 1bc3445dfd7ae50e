version: 2
name: Heartbeat loss does not trip a drive that the bus never commanded
source: ATV32 CANopen manual S1A28699, Heartbeat Service; Monitoring of Communication Channels
tags: [atv32, heartbeat, loss, channels]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - wait: 250ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect: { frame: "084#*", after: 200ms, within: 310ms }
  - expect_state: { state: switch_on_disabled, for: 249.292ms, every: 100ms } # to 500 ms after the loss
