version: 2
name: Parameters lie where the class formula puts them
source: ATV32 DeviceNet manual, Application Objects and Network Settings
tags: [devicenet, objects, explicit]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - send: "44C#000E710102" # 3201, the status word
  - expect: { frame: "44B#008E50??", within: 50ms }
  - send: "44C#000E820102" # 6601, the MAC id
  - expect: { frame: "44B#008E0900", within: 50ms }
  - get_attribute: { values: { 70/00/07: 200, C7/00/01: 1, 6667: 21, 15421: 8501, 15401: 3201 } }
  - set_attribute: { path: ACC, value: 55 }
  - get_attribute: { path: 8E/01/02, value: 55 }
  - set_attribute: { path: ETA, value: 0, error: attribute_not_settable }
  - get_attribute: { path: 70/01/C9, error: attribute_not_supported }
  - get_attribute: { path: C8/01/01, error: no_such_object }
