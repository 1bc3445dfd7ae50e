version: 2
name: The channel reads parameter 370 of data set 3 as number 3370
source: ACT CM-CAN manual, 8.6.1 and 8.6.4
tags: [act, sdo, channel, example]
nodes:
  drive: { model: act, id: 4, params: { "370.3": 2300 } }
steps:
  - expect_boot
  - send: "604#2100200106000000"
  - expect: { frame: "584#60002001*", within: 50ms }
  - send: "604#032A0D0500000000"  # 3370, ENQ
  - expect: { frame: "584#20*", within: 50ms }
  - send: "604#4000200100000000"
  - expect: { frame: "584#4?002001*", within: 50ms }
  - send: "604#6000000000000000"  # 3370, ACK, 2300
  - expect: { frame: "584#032A0D0600FC08??", within: 50ms }
  - read: { object: "2000:00", value: 3 }
