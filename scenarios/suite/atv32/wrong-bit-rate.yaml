version: 2
name: A drive at another bit rate cannot be addressed
source: ATV32 CANopen manual S1A28699, Baud Rate and Address
tags: [atv32, diagnostics]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: { fault: wrong_bitrate, bitrate: 125k }
  - queue: "604#4000100000000000"
  - expect_none: { frame: "584#*", for: 100ms }
  - clear: wrong_bitrate
  - expect: { frame: "584#4300100092014100", within: 50ms }
