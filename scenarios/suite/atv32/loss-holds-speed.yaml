version: 2
name: Speed maintained freezes a ramp, where Ignore lets it go on
source: ATV32 CANopen manual S1A28699, Configuring Communication Interruption Management
tags: [atv32, heartbeat, loss]
# The ramp is 1500 rpm a second, so after 300 ms it has reached 450 rpm.
matrix:
  - { COL: rLS, min: 445, max: 455 }
  - { COL: nO, min: 900, max: 900 }
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 10, COL: $COL } }
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - nmt: start
  - send: ["204#06008403", "204#0F008403", "77F#05"]
  - wait: 700ms
  - read: { object: vl_velocity_actual, min: $min, max: $max }
