version: 2
name: A drive that cannot read its frames misses the heartbeat
source: ACT CM-CAN manual, 7 and 8.1.9
tags: [act, overrun, heartbeat, fault]
nodes:
  drive: { model: act, id: 4, params: { 388: 1, 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "1016:01", value: 0x007F012C }
  - heartbeat: 20ms
  - wait: 50ms
  - inject: { fault: stall, for: 500ms }
  - expect_probe: { values: { fault: F237F }, after: 280ms, within: 302ms }
