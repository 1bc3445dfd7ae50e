version: 2
name: The other alarms send the codes of the table
source: LXM23A CANopen manual 0198441113938, 7.3 and 7.3.1
tags: [emcy]
# AL010 is left out: the table gives it the code 0000, which means that there is no error.
matrix:
  - { alarm: AL008, code: "0086", number: "0800" }
  - { alarm: AL012, code: "2063", number: "1200" }
  - { alarm: AL014, code: "4354", number: "1400" }
  - { alarm: AL017, code: "3053", number: "1700" }
  - { alarm: AL018, code: "0673", number: "1800" }
  - { alarm: AL019, code: "1075", number: "1900" }
  - { alarm: AL020, code: "2075", number: "2000" }
  - { alarm: AL022, code: "3031", number: "2200" }
  - { alarm: AL023, code: "3132", number: "2300" }
  - { alarm: AL024, code: "0573", number: "2400" }
  - { alarm: AL025, code: "0573", number: "2500" }
  - { alarm: AL026, code: "0573", number: "2600" }
  - { alarm: AL030, code: "2171", number: "3000" }
  - { alarm: AL031, code: "0033", number: "3100" }
  - { alarm: AL040, code: "1086", number: "4000" }
  - { alarm: AL099, code: "0055", number: "9900" }
  - { alarm: AL121, code: "0082", number: "2101" }
  - { alarm: AL122, code: "0082", number: "2201" }
  - { alarm: AL125, code: "0082", number: "2501" }
  - { alarm: AL126, code: "0082", number: "2601" }
  - { alarm: AL127, code: "0082", number: "2701" }
  - { alarm: AL128, code: "0082", number: "2801" }
  - { alarm: AL129, code: "0082", number: "2901" }
  - { alarm: AL130, code: "0082", number: "3001" }
  - { alarm: AL131, code: "0082", number: "3101" }
  - { alarm: AL132, code: "0082", number: "3201" }
  - { alarm: AL283, code: "4454", number: "8302" }
  - { alarm: AL3E1, code: "0062", number: "0103" }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - inject: { fault: trip, code: $alarm }
  - expect: { frame: "081#${code}??${number}000000", within: 1ms }
