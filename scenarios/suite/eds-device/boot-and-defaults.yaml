version: 2
name: The device boots with the values of its EDS
source: "CiA 301, 7.2.8.3.3 boot-up"
tags: [boot]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - read: { values: { device_name: canrig dosing unit, emcy_cob_id: 0x84, "1400:01": 0x204, Gain: 1.0 } }
