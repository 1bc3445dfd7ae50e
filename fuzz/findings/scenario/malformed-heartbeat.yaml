version: 2
name: A drive may take an odd frame for a heartbeat
matrix:
  frames: [["77F#11"], ["77F#", "77F#05"]]
nodes:
  drive: { model: atv32, id: 4 }
invariants: [loss_reaction]
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F00C8 } # 200 ms
  - send: "77F#05"
  - wait: 100ms
  - send: $frames
  - expect_emcy: { code: 0x8100, after: 199ms, within: 210ms }
