version: 2
name: The PDOs have the identifiers, times and mappings of the tables
source: ACT CM-CAN manual, 8.2.1; 1A01:01 is 6041, not 6040 as printed
tags: [act, pdo]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - read: { values: { "1400:01": 0x204, "1400:02": 255, "1600:01": 0x60400010 } }
  - read: { values: { "1401:01": 0x304, "1601:01": 0x60400010, "1601:02": 0x60420010 } }
  - read: { values: { "1800:01": 0x184, "1800:03": 0, "1800:05": 0, "1A00:01": 0x60410010 } }
  - read: { values: { "1801:01": 0x284, "1801:03": 500, "1801:05": 1000 } }
  - read: { values: { "1A01:00": 2, "1A01:01": 0x60410010, "1A01:02": 0x60440010 } }
  - write: { object: "1800:02", value: 1, abort: any }
  - write: { object: "1801:02", value: 1, abort: any }
