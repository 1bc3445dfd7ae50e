version: 2
name: Boot-up, and the objects that tell it from an Altivar 32
source: "Altivar 71 Guide d'exploitation CANopen, Dictionnaire des objets"
tags: [boot, sdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - read: { values: { device_type: 0x00010192, vendor_id: 0x0200005A, product_code: 71, "100B": 4, "100E": 0x704, "100F": 1 } }
  - read: { object: "1010:01", type: u32, abort: 0x06020000 }
  - read: { object: "1011:01", type: u32, abort: 0x06020000 }
  - read: { object: "1200:01", type: u32, abort: 0x06020000 }
  - read: { object: "1800:04", type: u8, abort: 0x06090011 }
  - read: { object: mode, abort: 0x06010000 }
