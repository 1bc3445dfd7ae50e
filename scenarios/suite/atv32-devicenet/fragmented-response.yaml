version: 2
name: A long response waits for each acknowledgement
source: ATV32 DeviceNet manual, Identity Object, attribute 7; DeviceNet as other vendors' manuals describe it
tags: [devicenet, explicit, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - send: "44C#000E010107"
  - any_order:
      - expect: { frame: "44B#80008E0B41545633", within: 50ms }
      - expect_none: { frame: "44B#8041*", for: 900ms }
      - expect: { frame: "44B#80008E0B41545633", within: 1100ms } # the one retry
  - send: "44C#80C000"
  - expect: { frame: "44B#8041322044726976", within: 50ms }
  - send: "44C#80C100"
  - expect: { frame: "44B#808265", within: 50ms }
  - send: "44C#80C200"
  - expect_none: { frame: "44B#*", for: 2s }
