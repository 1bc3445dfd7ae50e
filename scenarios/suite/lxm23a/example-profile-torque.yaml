version: 2
name: The worked example of Profile Torque
source: LXM23A CANopen manual 0198441113938, 6.8.1.1
tags: [example, torque, quick-stop]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  # Where the example's status words contradict the manual's tables, the tables hold.
  - expect: "701#00"
  - send: "000#0100"
  - expect: "181#5002"
  - send: "201#0000"
  - wait: 2ms
  - send: "201#0600"
  - expect: "181#3102"
  - send: "201#0F00"
  - expect: "181#3702"
  - send: "601#2F60600004000000"
  - expect: "581#6060600000000000"
  - send: "601#4061600000000000"
  - expect: "581#4F61600004??????"
  - send: "601#2B71600064000000"
  - any_order:
      - expect: "581#6071600000000000"
      - expect: { frame: "181#3706", within: 4ms }
  - read: { object: torque_actual, value: 100 }
  - send: "201#0B00"
  - expect: { frame: "181#1706", within: 4ms }
  - send: "201#0F00"
  - expect: { frame: "181#3706", within: 3ms }
  - read: { object: target_torque, value: 0 }
