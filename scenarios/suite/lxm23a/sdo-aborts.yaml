version: 2
name: Refused requests get the manual's abort codes
source: LXM23A CANopen manual 0198441113938, 7.3.2
tags: [sdo]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - send: "601#E000100000000000"
  - expect: "581#8000100001000405"
  - write: { object: statusword, value: 0, abort: 0x06010002 }
  - read: { object: "5FFF", abort: 0x06020000 }
  - read: { object: "6099:03", abort: 0x06090011 }
  - write: { object: controlword, type: u32, value: 0, abort: 0x06070010 }
  - write: { object: target_position, type: u16, value: 0, abort: 0x06070010 }
  - write: { object: "6099:01", value: 2001, abort: 0x06090030 }
  - write: { object: profile_acceleration, value: 0, abort: 0x06090030 }
  - write: { object: homing_method, value: 36, abort: 0x06090030 }
  - write: { object: mode, value: 2, abort: 0x06090030 }
  - write: { object: "1A03:01", value: 0x10000020, abort: 0x06040041 }
  - write: { values: { "1A03:01": 0x60640020, "1A03:02": 0x606C0020, "1A03:03": 0x60410010 } }
  - write: { object: "1A03:00", value: 3, abort: 0x06040042 }
  - write: { object: store_all, value: 1, abort: 0x08000020 }
