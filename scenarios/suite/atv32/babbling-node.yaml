version: 2
name: A babbling node starves the heartbeat
source: ATV32 CANopen manual S1A28699, Heartbeat Service
tags: [atv32, heartbeat, loss]
bus: { bitrate: 50k }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F0064 } # 100 ms
  - heartbeat: 50ms
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - inject: { fault: babble, for: 120ms }
  - expect_emcy: { code: COF, after: 120ms, within: 130ms }
