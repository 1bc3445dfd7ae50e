version: 2
name: Emergencies keep their inhibit time
source: "CiA 301, 7.2.7 emergency"
tags: [emcy]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { object: emcy_inhibit_time, value: 500 }
  - inject: { fault: trip, code: 0x1000, for: 1ms }
  - any_order:
      - expect_emcy: { code: 0x1000, within: 1ms }
      - expect_emcy: { code: 0, after: 50ms, within: 51ms }
