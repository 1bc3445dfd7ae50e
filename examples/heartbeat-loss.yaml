version: 2
name: Heartbeat loss trips a running Altivar 32
source: ATV32 CANopen manual S1A28699, Heartbeat Service
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F012C } # node 127, 300 ms
  - heartbeat: 100ms
  - nmt: start
  - pdo: { values: { vl_target_velocity: 300 } }
  - state: operation_enabled
  - expect_pdo: { values: { vl_velocity_actual: 300 }, within: 1s }
  - inject: { fault: heartbeat_loss, node: master }
  - expect_emcy: { code: 0x8100, after: 200ms, within: 310ms }
  - expect_state: fault
