version: 2
name: A motor parameter cannot be written while the drive runs
source: ACT CM-CAN manual, 8.6.2 and 8.7; that 373 is such a parameter is assumed
tags: [act, parameters, assumed]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "373.1", value: 3, abort: 0x08000021 }
  - write: { object: "2000:01", value: "hex:5D0502000300" }  # 1373
  - read: { object: "2000:01", value: "hex:5D0515000800" }
  - send: "204#0000"
  - write: { object: "373.1", value: 3 }
