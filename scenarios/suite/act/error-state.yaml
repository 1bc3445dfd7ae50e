version: 2
name: An error passive controller trips the drive with F2025
source: ACT CM-CAN manual, 11.2; that the error state is error passive is assumed
tags: [act, fault, assumed]
nodes:
  drive: { model: act, id: 4, params: { 388: 1 } }
steps:
  - expect_boot
  - inject: { fault: corrupt, frame: "584#*", count: 17 }
  - read: { object: "1000" }
  - expect: { frame: "084#0010??0000002520", within: 50ms }
