version: 2
name: Each NMT command leads to its state
source: ATV32 CANopen manual S1A28699, Network Management
tags: [atv32, nmt]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: producer_heartbeat, value: 50 }
  - expect: { frame: "704#7F", within: 60ms }
  - send: "000#0104"
  - expect: { frame: "704#05", within: 60ms }
  - send: "000#8004" # the manual's example
  - expect: { frame: "704#7F", within: 60ms }
  - send: "000#0204"
  - expect: { frame: "704#04", within: 60ms }
  - nmt: pre_operational
  - expect_nmt: { state: pre_operational, within: 60ms }
  - nmt: stop
  - nmt: start
  - expect_nmt: { state: operational, within: 60ms }
  - nmt: stop
  - expect_nmt: { state: stopped, within: 60ms }
