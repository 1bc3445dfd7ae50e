version: 2
name: A warning sets bit 7, and one that soon leads to a fault bit 15 too
source: ACT CM-CAN manual, 9.2 and 11.1
tags: [act, warning, terminals]
nodes:
  drive: { model: act, id: 4 }
steps:
  - include: start.steps.yaml
  - set: { warning_v_belt: on }
  - expect: { frame: "184#C002", within: 10ms }
  - set: { warning_motor_temperature: on }
  - expect: { frame: "184#C082", within: 10ms }
  - read: { object: "270", value: 0x8080 }
  - set: { warning_v_belt: off, warning_motor_temperature: off }
  - expect: { frame: "184#4002", within: 10ms }
