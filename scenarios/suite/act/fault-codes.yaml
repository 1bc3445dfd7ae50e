version: 2
name: Each fault group has its error code, and 260 has the number
source: ACT CM-CAN manual, 8.1.12 and 8.3.2
tags: [act, fault, emcy]
matrix:
  - { group: "01", code: 0x2310, bytes: "1023" }
  - { group: "02", code: 0x4210, bytes: "1042" }
  - { group: "03", code: 0x4110, bytes: "1041" }
  - { group: "04", code: 0x4310, bytes: "1043" }
  - { group: "05", code: 0x2340, bytes: "4023" }
  - { group: "07", code: 0x3210, bytes: "1032" }
  - { group: "08", code: 0x5111, bytes: "1151" }
  - { group: "13", code: 0x2330, bytes: "3023" }
  - { group: "14", code: 0x1000, bytes: "0010" }
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - inject: { fault: trip, code: "F${group}02" }
  - expect: { frame: "084#${bytes}??00000002${group}", within: 10ms }
  - read: { values: { "603F": $code, "260": "0x${group}02", "1001": { min: 1 } } }
