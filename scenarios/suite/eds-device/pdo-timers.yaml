version: 2
name: An event-driven PDO keeps its inhibit time and its event timer
source: "CiA 301, 7.2.2 PDO"
tags: [pdo]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: tpdo1, inhibit: 50ms, event_timer: 200ms }
  - nmt: start
  - set: { Level: 1 }
  - set: { Level: 2 }
  - any_order:
      - expect: { frame: "184#0200", after: 49ms, within: 51ms }
      - expect: { frame: "184#0200", after: 249ms, within: 251ms }
      - expect_none: { frame: "184#0100", for: 260ms }
