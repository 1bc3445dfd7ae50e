version: 2
name: Alarms send the codes of the table
source: LXM23A CANopen manual 0198441113938, 3.5.1, 7.3 and 7.3.1
tags: [example, emcy]
matrix:
  - { alarm: AL001, code: "1023", number: "0100" }
  - { alarm: AL006, code: "3032", number: "0600" }
  - { alarm: AL013, code: "4154", number: "1300" }
  - { alarm: AL016, code: "1042", number: "1600" }
  - { alarm: AL027, code: "0573", number: "2700" }
  - { alarm: AL201, code: "1063", number: "0102" }
  - { alarm: AL3E4, code: "0062", number: "0403" }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - inject: { fault: trip, code: $alarm }
  - expect: { frame: "081#${code}?1${number}000000", within: 1ms }
  - expect_state: fault
