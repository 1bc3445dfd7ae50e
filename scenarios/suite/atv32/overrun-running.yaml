version: 2
name: An overrun trips a running drive
source: ATV32 CANopen manual S1A28699, Network Monitoring Criteria; Last CANopen Detected Fault
tags: [atv32, overrun, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 1200 } }
  - inject: overrun
  - expect_emcy: { code: COF, within: 20ms }
  - read: { values: { statusword: fault, ErCO: 3, vl_velocity_actual: 0 } }
