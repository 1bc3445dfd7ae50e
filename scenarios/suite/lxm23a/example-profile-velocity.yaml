version: 2
name: The worked example of Profile Velocity
source: LXM23A CANopen manual 0198441113938, 6.7.1.1
tags: [example, velocity, quick-stop]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  # Where the example's status words contradict the manual's tables, the tables hold.
  - expect: "701#00"
  - send: "601#2302140101040004"
  - expect: "581#6002140100000000"
  - send: "601#2302180181030004"
  - expect: "581#6002180100000000"
  - send: "601#23836000D0070000"
  - expect: "581#6083600000000000"
  - send: "000#0100"
  - expect: "381#500200000000"
  - send: "401#000000000000"
  - wait: 2ms
  - send: "401#060000000000"
  - expect: "381#310200000000"
  - send: "401#0F0000000000"
  - expect: "381#370200000000"
  - send: "601#2F60600003000000"
  - expect: "581#6060600000000000"
  - send: "601#4061600000000000"
  - expect: "581#4F61600003??????"
  - send: "401#0F00E8030000"
  - any_order:
      - expect: { frame: "381#370200000000", within: 4ms }
      # 100 of 3000 rpm in 2000 ms take 66.7 ms.
      - expect: { frame: "381#3706E8030000", after: 67ms, within: 70ms }
  - send: "401#0B0000000000"
  - expect: { frame: "381#171600000000", within: 5ms }
  - send: "401#0F0000000000"
  - expect: { frame: "381#371600000000", within: 3ms }
