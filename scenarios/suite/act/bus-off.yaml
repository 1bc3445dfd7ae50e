version: 2
name: Bus-off trips the drive with F2021
source: ACT CM-CAN manual, 7 and 11.2; the recovery of the controller is assumed
tags: [act, bus_off, fault, assumed]
nodes:
  drive: { model: act, id: 4, params: { 388: 1, 420: 4000 } }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "1017", value: 100 }
  - inject: { fault: bus_off, for: 500ms }
  - any_order:
      - expect_controller: { state: bus_off, within: 150ms }
      - expect_probe: { values: { fault: F2021, power_stage: off }, within: 150ms }
      - expect: { frame: "084#0010??0000002120", within: 1s }
  - read: { values: { statusword: fault, "260": 0x2021 } }
