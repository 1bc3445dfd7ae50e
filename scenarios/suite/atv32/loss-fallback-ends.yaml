version: 2
name: The fallback speed lasts only as long as the loss
source: ATV32 CANopen manual S1A28699, Configuring Communication Interruption Management
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 1, LFF: 100, COL: LFF } }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - include: { file: running.steps.yaml, with: { speed: 900 } }
  - inject: { fault: heartbeat_loss, node: master, for: 600ms }
  - expect_pdo: { values: { vl_velocity_actual: 300 }, within: 450ms }
  - expect_probe: { values: { speed: 300 }, for: 330.264ms } # to the end of the loss
  - expect_probe: { values: { speed: 900 }, within: 200ms }
