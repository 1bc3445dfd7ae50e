version: 2
name: Only the first PDOs are on, at identifiers that follow the address
source: LXM23A CANopen manual 0198441113938, 3.1.2 and 3.3.3
tags: [example, pdo]
nodes:
  drive: { model: lxm23a, id: 5 }
steps:
  - expect: "705#00"
  - read:
      values:
        "1400:01": 0x205
        "1402:01": 0x80000405
        "1800:01": 0x185
        "1803:01": 0x80000485
        "1601:02": 0x607A0020
        "1602:02": 0x60FF0020
        "1603:00": 0
        "1A01:02": 0x60640020
        "1A02:01": 0x60410010
        "1A02:02": 0x606C0020
  - nmt: start
  - expect: "185#5002"
  - send: "405#060000000000"
  - expect_none: { frame: "?85#*", for: 20ms }
  - write: { object: "1402:01", value: 0x405 }
  - send: "405#060000000000"
  - expect: { frame: "185#3102", within: 3ms }
