version: 2
name: Parameters stand where the address formula puts them
source: ATV32 CANopen manual S1A28699, Manufacturer Specific Area
tags: [atv32, dictionary]
# index = 0x2000 + address / 100 - 30, and sub-index = address % 100 + 1
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 77 } }
steps:
  - expect_boot
  - read:
      values:
        "203C:02": 77 # ACC, 9001
        "2002:05": 0 # LCR, 3204
        "2029:16": 0 # LFT, 7121
        "201E:39": 0 # ErCO, 6056
        "2038:07": 0 # ERRD, 8606
        "2061:3E": 0 # NC1, 12761
        mode_display: 2
