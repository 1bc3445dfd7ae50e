version: 2
name: A mapping entry cannot change while its count is not 0
source: LXM23A CANopen manual 0198441113938, 7.3.2; that this refusal takes that code is assumed
tags: [pdo, sdo, assumed]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - write: { object: "1A00:01", value: 0x60640020, abort: 0x08000022 }
  - read: { object: "1A00:01", value: 0x60410010 }
