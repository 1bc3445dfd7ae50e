version: 2
name: The PDO objects have the manual's defaults
source: ATV32 CANopen manual S1A28699, Receive PDOs; Transmit PDO; PDO Mapping
tags: [atv32, dictionary, pdo]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read:
      values:
        "1400:00": 2
        "1400:01": 0x204
        "1400:02": 255
        "1401:01": 0x80000304
        "1402:01": 0x80000404
        "1600:00": 2
        "1600:01": 0x60400010
        "1600:02": 0x60420010
        "1601:00": 0
        "1602:00": 4
        "1602:01": 0x20613E10
        "1602:04": 0x20614110
        "1800:00": 5
        "1800:01": 0x184
        "1800:02": 255
        "1800:03": 300
        "1800:05": 1000
        "1801:01": 0x80000284
        "1802:01": 0x80000384
        "1A00:00": 2
        "1A00:01": 0x60410010
        "1A00:02": 0x60440010
        "1A01:00": 0
        "1A02:00": 4
        "1A02:01": 0x20612A10
        "1A02:04": 0x20612D10
