version: 2
name: The drive boots and names itself
source: ACT CM-CAN manual, 2 and 8.1
tags: [act, boot, sdo]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect: { frame: "704#00", within: 3s }
  - send: "604#4000100000000000"  # profile 402, frequency converter
  - expect: { frame: "584#4200100092010100", within: 50ms }
  - send: "604#4018100000000000"
  - expect: { frame: "584#4218100001*", within: 50ms }
  - send: "604#4018100100000000"
  - expect: { frame: "584#42181001D5000000", within: 50ms }
  - send: "604#4016100000000000"
  - expect: { frame: "584#4216100003*", within: 50ms }
  - read: { values: { "1008": ACT 10, "1009": ACT 10-1, "100A": V4.0.1 } }
  - read: { values: { "1001": 0, "1014": 0x84, "1200:01": 0x604, "1200:02": 0x584 } }
