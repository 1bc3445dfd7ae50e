version: 2
name: A cyclic PDO starts at its SYNC start value
source: "CiA 301, 7.2.5 SYNC"
tags: [pdo, sync]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1019": 4, "1801:02": 2, "1801:06": 3, "1A01:01": 0x20010010, "1A01:00": 1, "1801:01": 0x284 } }
  - nmt: start
  - send: ["080#01", "080#02"]
  - expect_none: { frame: "284#*", for: 10ms }
  - send: "080#03"
  - expect: { frame: "284#0000", within: 20ms }
  - send: "080#04"
  - expect_none: { frame: "284#*", for: 10ms }
  - send: "080#01"
  - expect: { frame: "284#0000", within: 20ms }
  - send: "080#"
  - expect: { frame: "084#4082110000000000", within: 20ms }
