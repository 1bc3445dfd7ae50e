version: 2
name: The worked example of Homing
source: LXM23A CANopen manual 0198441113938, 6.6.1.1
tags: [example, homing]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  # Where the example's status words contradict the manual's tables, the tables hold.
  - set: { negative_limit: -1280000 }
  - expect: "701#00"
  - send: "601#2399600164000000"
  - expect: "581#6099600100000000"
  - send: "601#239960020A000000"
  - expect: "581#6099600200000000"
  - send: "000#0100"
  - expect: "181#5002"
  - send: "201#0000"
  - wait: 2ms
  - send: "201#0600"
  - expect: "181#3102"
  - send: "201#0F00"
  - expect: "181#3702"
  - send: "601#2F60600006000000"
  - expect: "581#6060600000000000"
  - send: "601#4061600000000000"
  - expect: "581#4F61600006??????"
  - send: "601#2F98600011000000"
  - expect: "581#6098600000000000"
  - send: "201#1F00"
  # In the example only bit 14 changes here. Without that there is no PDO, so the word is read.
  - read: { object: statusword, value: 0x0237 }
  # The ramp is 30 rpm a millisecond. A turn at 100 rpm takes 600 + 1.7 ms.
  - any_order:
      - expect: { frame: "181#3782", after: 602ms, within: 603ms }
      # 3.3 ms to stop, 16.7 + 0.2 ms back at 10 rpm, and 0.8 ms to return to the edge.
      - expect: { frame: "181#3796", after: 623ms, within: 625ms }
  - expect_probe: { values: { position: 0, shaft: -1280000, speed: 0 } }
