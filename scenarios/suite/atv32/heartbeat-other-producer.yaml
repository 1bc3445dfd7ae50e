version: 2
name: Only the configured producer's heartbeat counts
source: ATV32 CANopen manual S1A28699, Heartbeat Service
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - stop: heartbeat
  - heartbeat: { every: 100ms, id: 126 }
  - expect_emcy: { code: COF, within: 310ms }
