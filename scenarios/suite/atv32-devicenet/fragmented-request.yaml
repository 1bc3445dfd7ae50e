version: 2
name: A long request is acknowledged in fragments, up to 36 bytes
source: ATV32 DeviceNet manual, Connection Object, instance 1; DeviceNet as other vendors' manuals describe it
tags: [devicenet, explicit]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - send: "44C#8000100415036000"
  - expect: { frame: "44B#80C000", within: 50ms }
  - send: "44C#80818403"
  - expect: { frame: "44B#80C100", within: 25ms }
  - expect: { frame: "44B#0090", within: 25ms }
  - send: "44C#8000100415036000"
  - expect: { frame: "44B#80C000", within: 50ms }
  - send: "44C#8082E803" # a count is skipped, so the request is dropped
  - expect_none: { frame: "44B#*", for: 50ms }
  - get_attribute: { path: drive.speed_ref, value: 900 }
  - set_attribute:
      path: assembly21.data
      value: "hex:000000000000000000000000000000000000000000000000000000000000000000"
      error: too_much_data
  - expect: { frame: "44B#80C601", within: 50ms }
