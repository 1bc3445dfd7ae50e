version: 2
name: A master whose clock runs slow misses the consumer time
source: ATV32 CANopen manual S1A28699, Heartbeat Service
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F0069 } # 105 ms
  - heartbeat: 100ms
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - inject: { fault: clock_drift, node: master, ppm: -20000, for: 500ms } # 102 ms
  - expect_none: { frame: "084#*", for: 600ms }
  - inject: { fault: clock_drift, node: master, ppm: -100000 } # 111 ms
  - expect_emcy: { code: COF, within: 250ms }
