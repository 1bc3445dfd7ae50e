version: 2
name: The worked exchange of Allocate, packet rate, poll and Release
source: ATV32 DeviceNet manual, DeviceNet Object and Connection Object; DeviceNet as other vendors' manuals describe it
tags: [devicenet, connection]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - wait: 3s
  - send: "44E#0A4B0301030A"
  - expect: { frame: "44B#0ACB00", within: 50ms }
  - send: "44C#4A0E030105" # the reply echoes the transaction bit
  - expect: { frame: "44B#4A8E030A", within: 50ms }
  - send: "44D#20000000" # the connection is still being configured
  - expect_none: { frame: "3C9#*", for: 50ms }
  - send: "44C#0A100502090A0E"
  - expect: { frame: "44B#0A90100E", within: 50ms }
  - send: "44D#20000000"
  - expect: { frame: "3C9#30030000", within: 50ms }
  - send: "44E#0A4C030103"
  - expect: { frame: "44B#0ACC", within: 50ms }
  - send: "44C#0A0E030105"
  - expect_none: { frame: "44B#*", for: 50ms }
