version: 2
name: Reactions 2 and 3 need control by the state machine
source: ACT CM-CAN manual, 7
tags: [act, heartbeat]
matrix:
  reaction: [2, 3]
nodes:
  drive: { model: act, id: 4, params: { 388: $reaction, 412: 2, 420: 4000 } }
steps:
  - include: start.steps.yaml
  - send: "304#0300B004"
  - write: { object: "1016:01", value: 0x007F012C }
  - send: "77F#05"
  - wait: 3s
  - read: { values: { statusword: 0x0627, "6044": 1200 } }
