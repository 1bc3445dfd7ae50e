version: 2
name: With 1029:01 = 2 a guarding error is reported, and then stops the device
source: "CiA 301, object 1029"
tags: [guarding]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { guard_time: 50, life_time_factor: 2, "1029:01": 2 } }
  - send: "704#R1"
  - any_order:
      - expect: { frame: "704#7F", within: 20ms }
      - expect_emcy: { code: 0x8130, after: 100ms, within: 102ms }
  - send: "704#R1"
  - expect: { frame: "704#84", within: 20ms }
