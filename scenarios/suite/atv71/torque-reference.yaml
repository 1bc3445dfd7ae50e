version: 2
name: In torque control the torque follows its target along the torque ramp
source: "Altivar 71 Guide d'exploitation CANopen, PDO (Process Data Objects)"
tags: [torque, motion]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, tSS: LI3, trP: 100 } }
steps:
  - include: run.steps.yaml
  - write: { object: LTR, value: 500 }
  - expect_probe: { values: { OTR: 0 }, for: 50ms }
  - set: { LI3: on }
  - expect_probe: { values: { OTR: 500 }, after: 498ms, within: 502ms }
  - write: { object: LTR, value: -250 }
  - expect_probe: { values: { OTR: -250 }, after: 748ms, within: 752ms }
