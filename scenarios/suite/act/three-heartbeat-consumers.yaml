version: 2
name: Each of three producers is watched with its own time
source: ACT CM-CAN manual, 8.1.9 and 11.2
tags: [act, heartbeat, fault]
matrix:
  - { node: A, after: 150ms, within: 152ms }
  - { node: B, after: 250ms, within: 252ms }
  - { node: C, after: 350ms, within: 352ms }
nodes:
  drive: { model: act, id: 4, params: { 388: 1 } }
steps:
  - expect_boot
  - write: { values: { "1016:01": 0x000A00C8, "1016:02": 0x000B012C, "1016:03": 0x000C0190 } }
  - write: { object: "1016:04", type: u32, value: 0, abort: 0x06090011 }
  - cyclic: { frame: "70A#05", every: 100ms }
  - cyclic: { frame: "70B#05", every: 100ms }
  - cyclic: { frame: "70C#05", every: 100ms }
  - wait: 150ms
  - stop: "70${node}"
  - expect: { frame: "084#0010??0000000${node}23", after: $after, within: $within }
