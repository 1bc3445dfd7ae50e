version: 2
name: The communication objects have the manual's defaults
source: ATV32 CANopen manual S1A28699, Communication Profile Area; SDO Server Parameter
tags: [atv32, dictionary]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read:
      values:
        "1000": 0x00410192
        "1005": 0x80
        "1010:00": 2
        "1011:00": 2
        "1014": 0x84
        "1016:00": 1
        "1200:00": 2
        "1200:01": 0x604
        "1200:02": 0x584
