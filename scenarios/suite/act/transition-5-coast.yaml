version: 2
name: With 392 = 0 transition 5 is immediate
source: ACT CM-CAN manual, 9.2.2
tags: [act, cia402]
nodes:
  drive: { model: act, id: 4, params: { 392: 0, 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - send: "204#0700"
  - expect: { frame: "184#2302", within: 10ms }
