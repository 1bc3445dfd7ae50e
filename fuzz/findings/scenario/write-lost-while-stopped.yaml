version: 2
name: A write that a stopped drive never answered does not set its watching time
nodes:
  drive: { model: atv32, id: 4 }
invariants: [loss_reaction]
steps:
  - expect_boot
  - nmt: stop
  - send: "604#2316100114007F00" # 20 ms
  - nmt: pre_operational
  - write: { object: consumer_heartbeat, value: 0x007F012C } # 300 ms
  - send: "77F#05"
  - expect_emcy: { code: 0x8100, after: 299ms, within: 310ms }
