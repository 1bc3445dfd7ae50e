version: 2
name: The assemblies by explicit messages
source: ATV32 DeviceNet manual, Assembly Object
tags: [devicenet, objects, assembly]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: connect.steps.yaml
  - get_attribute: { values: { 04/00/01: 2, 04/00/02: 101, assembly71.data: "hex:30030000" } }
  - set_attribute: { path: assembly21.data, value: "hex:61005802" }
  - wait: 100ms
  - get_attribute:
      values:
        assembly21.data: "hex:61005802"
        assembly70.data: "hex:04005802"
        assembly71.data: "hex:F4045802"
  - set_attribute: { path: assembly71.data, value: "hex:00000000", error: attribute_not_settable }
  - get_attribute: { path: 04/16/03, error: no_such_object }
