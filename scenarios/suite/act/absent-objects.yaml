version: 2
name: Objects of the older version and the quick stop option do not exist
source: ACT CM-CAN manual, 2 and 8.3.1
tags: [act, sdo]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - read: { object: "1004", abort: 0x06020000 }
  - read: { object: "100E", abort: 0x06020000 }
  - read: { object: "1405", abort: 0x06020000 }
  - read: { object: "1605", abort: 0x06020000 }
  - read: { object: "1805", abort: 0x06020000 }
  - read: { object: "1A05", abort: 0x06020000 }
  - read: { object: "605A", abort: 0x06020000 }
