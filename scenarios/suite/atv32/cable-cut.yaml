version: 2
name: A cut cable is noticed by the heartbeat, and the emergency waits for the cable
source: ATV32 CANopen manual S1A28699, Heartbeat Service; Emergency Object
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - inject: { fault: disconnect, for: 500ms }
  - any_order:
      - expect_probe: { values: { fault: COF, speed: 0 }, within: 310ms }
      - expect_emcy: { code: COF, after: 500ms, within: 510ms }
