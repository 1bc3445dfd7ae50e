version: 2
name: PDO2, PDO3 and the unused mapping entries have the manual's defaults
source: ATV32 CANopen manual S1A28699, Receive PDOs; Transmit PDO; PDO Mapping
tags: [atv32, dictionary, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read:
      values:
        "1401:00": 2
        "1401:02": 255
        "1402:00": 2
        "1402:02": 255
        "1600:04": 0
        "1601:02": 0
        "1601:03": 0
        "1601:04": 0
        "1602:02": 0x20613F10
        "1602:03": 0x20614010
        "1801:00": 5
        "1801:02": 255
        "1801:03": 300
        "1801:05": 1000
        "1802:00": 5
        "1802:02": 255
        "1802:03": 300 # the manual's 30 ms
        "1802:05": 1000
        "1A01:04": 0
        "1A02:02": 0x20612B10
        "1A02:03": 0x20612C10
