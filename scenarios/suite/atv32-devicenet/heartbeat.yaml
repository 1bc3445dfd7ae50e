version: 2
name: The device heartbeat shows the state at the interval that is set
source: ATV32 DeviceNet manual, Identity Object, attribute 10; DeviceNet as other vendors' manuals describe it
tags: [devicenet, objects, heartbeat]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - set_attribute: { path: identity.heartbeat_interval, value: 1 }
  - expect_period: { frame: "44B#09CD010003000000", every: 1s, count: 2 }
  - inject: { fault: trip, code: OHF }
  - expect: { frame: "44B#09CD01000401????", within: 1100ms }
  - set_attribute: { path: identity.heartbeat_interval, value: 0 }
  - expect_none: { frame: "44B#09CD*", for: 3s }
