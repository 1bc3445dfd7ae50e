version: 2
name: A fast stop and a DC injection trip, and beat the ramp
source: "Altivar 71 Guide d'exploitation CANopen, Configuration de la gestion des défauts de communication"
tags: [heartbeat, fault, motion]
# The loss is noticed after 300 ms, and the ramp would take another 2.4 s.
matrix:
  COL: [FSt, dCI]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 30, COL: $COL } }
steps:
  - include: run.steps.yaml
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - send: "77F#05"
  - any_order:
      - expect_emcy: { code: 0x8100, after: 299ms, within: 310ms }
      - expect_probe: { values: { speed: 0, state: fault, fault: COF }, after: 320ms, within: 2s }
