version: 2
name: Life guarding trips a running drive after guard time times factor
source: ATV32 CANopen manual S1A28699, Node Guarding Service; Last CANopen Detected Fault
tags: [atv32, guarding, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - write: { values: { guard_time: 500, life_time_factor: 4 } }
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - send: "704#R1"
  - expect_emcy: { code: COF, register: 1, after: 1999ms, within: 2010ms }
  - read: { values: { statusword: fault, ErCO: 2, vl_velocity_actual: 0 } }
