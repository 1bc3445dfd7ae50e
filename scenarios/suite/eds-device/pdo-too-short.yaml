version: 2
name: A short PDO is not taken, and is reported until a good one comes
source: "CiA 301, 7.2.2 PDO"
tags: [pdo, emcy]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - send: "204#05"
  - expect: { frame: "084#1082110000000000", within: 20ms }
  - read: { object: Flow target, value: 0 }
  - send: "204#0500"
  - expect: { frame: "084#0000000000000000", within: 20ms }
