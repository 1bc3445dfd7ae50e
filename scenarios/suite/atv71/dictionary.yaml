version: 2
name: The communication objects have the manual's defaults
source: "Altivar 71 Guide d'exploitation CANopen, Dictionnaire des objets"
tags: [dictionary, pdo]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - read:
      values:
        "1005:00": 0x80
        "1014:00": 0x84
        "1016:00": 1
        "1018:00": 3
        "1400:00": 2
        "1401:00": 2
        "1401:02": 255
        "1402:00": 2
        "1402:02": 255
        "1600:04": 0
        "1601:02": 0
        "1601:03": 0
        "1601:04": 0
        "1602:00": 4
        "1602:02": 0x20640310
        "1602:03": 0x20640410
        "1800:00": 5
        "1801:00": 5
        "1801:02": 255
        "1801:03": 300
        "1801:05": 1000
        "1802:00": 5
        "1802:02": 255
        "1802:03": 300
        "1802:05": 1000
        "1A01:04": 0
        "1A02:00": 4
        "1A02:02": 0x20640D10
        "1A02:03": 0x20640E10
