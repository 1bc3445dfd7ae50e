version: 2
name: An ACT that takes another node id forgets whom it watched
nodes:
  drive: { model: act, id: 4 }
invariants: [loss_reaction]
steps:
  - expect_boot
  - write: { object: consumer_heartbeat, value: 0x007F0064 } # 100 ms
  - send: "604#2283210005000000"
  - expect: "705#00"
  - send: "77F#05"
  - wait: 500ms
  - send: "605#4000100000000000"
  - expect: "585#*"
