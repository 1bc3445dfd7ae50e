version: 2
name: The channel reports errors with NAK, not with an abort
source: ACT CM-CAN manual, 8.6.2; NAK is taken as 0x15
tags: [act, sdo, channel]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { object: "2000:01", value: "hex:880107000000" }  # neither ENQ nor SEL
  - read: { object: "2000:01", value: "hex:880115000000" }
  - write: { object: "2000:01", value: "hex:880102000300" }  # 392 = 3
  - read: { object: "2000:01", value: "hex:880115000100" }
  - write: { object: "2000:01", value: "hex:700505000000" }  # 392 in data set 1
  - read: { object: "2000:01", value: "hex:700515000200" }
  - write: { object: "2000:01", value: "hex:F90002000100" }  # 249 is an actual value
  - read: { object: "2000:01", value: "hex:F90015000400" }
  - write: { object: "2000:01", value: "hex:E00105000000" }  # 480 is a long
  - read: { object: "2000:01", value: "hex:E00115000A00" }
  - write: { object: "2000:01", value: "hex:E70305000000" }  # there is no 999
  - read: { object: "2000:01", value: "hex:E70315000B00" }
