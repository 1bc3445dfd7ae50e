version: 2
name: From the factory the drive does not obey the control word
source: ACT CM-CAN manual, 5, 9 and 9.2.2
tags: [act, parameters, cia402]
nodes:
  drive: { model: act, id: 4, factory: true }
steps:
  - expect_boot
  - read: { values: { "385": 6, "392": 2, "412": 44, "414": 0, "434": 3 } }
  - write: { object: controlword, value: 0x0F }
  - expect_value: { object: statusword, value: 0x0023, for: 200ms }
