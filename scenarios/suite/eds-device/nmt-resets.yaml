version: 2
name: A communication reset keeps the application values, and a node reset does not
source: "CiA 301, 7.3.2 NMT states"
tags: [nmt]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { guard_time: 50, Flow target: 5 } }
  - nmt: reset_communication
  - expect_boot
  - read: { values: { guard_time: 0, Flow target: 5 } }
  - nmt: reset_node
  - expect_boot
  - read: { object: Flow target, value: 0 }
