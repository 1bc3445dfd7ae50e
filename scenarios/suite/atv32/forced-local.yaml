version: 2
name: Forced local takes the drive from the bus, and suspends its monitoring
source: ATV32 CANopen manual S1A28699, Enabling of Communication Channels
tags: [atv32, channels, terminals, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1, FLO: LI4, FLOC: AI1 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 900 } }
  - set: { AI1: 2V, LI4: "on", LI1: "on" }
  - expect_pdo: { values: { remote: false, vl_velocity_actual: 300 } }
  - inject: overrun
  - expect_none: { frame: "084#*", for: 100ms }
  - set: { LI4: "off" }
  - expect_probe: { values: { speed: 300 }, for: 200ms }
  - pdo: { values: { controlword: enable_operation, vl_target_velocity: 600 } }
  - expect_pdo: { values: { vl_velocity_actual: 600 } }
