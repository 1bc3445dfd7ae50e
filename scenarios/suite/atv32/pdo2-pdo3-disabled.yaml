version: 2
name: PDO2 and PDO3 are off until bit 31 is cleared
source: ATV32 CANopen manual S1A28699, PDO2; PDO3
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - send: "404#0600000000000000"
  - any_order:
      - expect_none: { frame: "284#*", for: 1100ms }
      - expect_none: { frame: "384#*", for: 1100ms }
  - read: { object: statusword, value: switch_on_disabled }
