version: 2
name: PDOs need Operational, and Stopped also silences SDO and EMCY
source: ATV32 CANopen manual S1A28699, Network Management State Machine
tags: [atv32, nmt, pdo, sdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - send: "204#06000000"
  - expect_none: { frame: "184#*", for: 1100ms }
  - read: { object: statusword, value: switch_on_disabled }
  - nmt: stop
  - read: { object: device_type, abort: timeout, timeout: 100ms }
  - inject: { fault: trip, code: OHF }
  - expect_none: { frame: "084#*", for: 100ms }
