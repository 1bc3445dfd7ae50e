version: 2
name: The device recovers from bus-off, says so, and is Pre-operational
source: "CiA 301, 7.2.7 emergency"
tags: [bus-off]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - wait: 10ms
  - inject: { fault: bus_off, node: unit, for: 20ms }
  - any_order:
      - expect_emcy: { code: 0x8140, within: 100ms }
      - expect_probe: { values: { nmt: pre_operational }, within: 100ms }
