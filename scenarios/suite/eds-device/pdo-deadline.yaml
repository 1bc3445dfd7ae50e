version: 2
name: A receive PDO that stops coming is reported
source: "CiA 301, object 1400"
tags: [pdo, emcy]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { object: "1400:05", value: 100 }
  - nmt: start
  - expect_none: { frame: "084#*", for: 200ms }
  - send: "204#0500"
  - expect_emcy: { code: 0x8250, after: 100ms, within: 102ms }
