# Lets a booted drive watch the master's heartbeat, with 300 ms of patience.
steps:
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - heartbeat: 100ms
