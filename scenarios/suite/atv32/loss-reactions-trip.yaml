version: 2
name: Four reactions to a loss stop the motor in their own time and trip
source: ATV32 CANopen manual S1A28699, Configuring Communication Interruption Management
tags: [atv32, heartbeat, loss]
# From 1500 rpm the ramp takes dEC = 1 s, and a fast stop a quarter of that; DC injection is
# assumed to take 0.5 s. The loss is noticed 300 ms after the last heartbeat.
matrix:
  - { COL: "YES", after: 299ms, within: 305ms }
  - { COL: rMP, after: 1295ms, within: 1305ms }
  - { COL: FSt, after: 545ms, within: 555ms }
  - { COL: dCI, after: 795ms, within: 805ms }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, dEC: 10, COL: $COL } }
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - include: { file: running.steps.yaml, with: { speed: 1500 } }
  - send: "77F#05"
  - any_order:
      - expect_probe: { values: { speed: 0 }, after: $after, within: $within }
      - expect_emcy: COF
  - expect_state: fault
