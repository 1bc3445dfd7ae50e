version: 2
name: After heartbeat loss the drive needs an NMT reset and then a fault reset
source: ATV32 CANopen manual S1A28699, Last CANopen Detected Fault
tags: [atv32, heartbeat, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: watched.steps.yaml
  - include: { file: running.steps.yaml, with: { speed: 600 } }
  - inject: { fault: heartbeat_loss, node: master, for: 400ms }
  - expect_emcy: COF
  - wait: 300ms
  - pdo: { values: { controlword: fault_reset } }
  - expect_state: { state: fault, for: 100ms }
  - nmt: reset_communication
  - expect_boot
  - state: { to: switch_on_disabled, reset_fault: true }
  - read: { object: ErCO, value: 0 }
  - include: { file: running.steps.yaml, with: { speed: 600 } }
