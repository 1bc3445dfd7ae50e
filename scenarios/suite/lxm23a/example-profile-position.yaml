version: 2
name: The worked example of Profile Position
source: LXM23A CANopen manual 0198441113938, 6.4.1.1
tags: [example, position]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  # Where the example's status words contradict the manual's tables, the tables hold.
  - expect: "701#00"
  - send: "601#2301140101030004"
  - expect: "581#6001140100000000"
  - send: "601#2301180181020004"
  - expect: "581#6001180100000000"
  - send: "601#23836000D0070000"
  - expect: "581#6083600000000000"
  - send: "601#23846000A00F0000"
  - expect: "581#6084600000000000"
  - send: "601#23816000A00F0000"
  - expect: "581#6081600000000000"
  - send: "000#0100"
  - expect: "281#500200000000"
  - send: "301#000000000000"
  - wait: 2ms
  - send: "301#060000000000"
  - expect: "281#310200000000"
  - send: "301#0F0000000000"
  - expect: "281#370200000000"
  - send: "601#2F60600001000000"
  - expect: "581#6060600000000000"
  - send: "601#4061600000000000"
  - expect: "581#4F61600001??????"
  - send: "301#5F0030750000"
  - any_order:
      - expect: { frame: "281#371200000000", within: 3ms }
      # 30000 pulses at 4000/s take 7.5 s, and the ramps add 0.2 ms.
      - expect: { frame: "281#371630750000", after: 7500ms, within: 7503ms }
  - send: "301#4F0030750000"
  - expect: { frame: "281#370630750000", within: 3ms }
