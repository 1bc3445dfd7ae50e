version: 2
name: Allocate and Release are refused for a wrong choice or another master
source: ATV32 DeviceNet manual, Supported Classes (three connections); DeviceNet as other vendors' manuals describe it
tags: [devicenet, connection, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - go_online
  - allocate: { connections: poll, error: invalid_attribute_value }
  - allocate: { connections: [explicit, strobe], error: resource_unavailable }
  - allocate: { connections: [explicit, cos, cyclic], error: invalid_attribute_value }
  - allocate: explicit
  - allocate: { connections: explicit, error: already_in_that_state }
  - allocate: { connections: poll, master: 5, error: object_state_conflict }
  - release: { connections: explicit, master: 5, error: object_state_conflict }
  - release: { connections: poll, error: already_in_that_state }
  - send: "44E#000E010101"
  - expect: { frame: "44B#00940203", within: 50ms }
  - release
  - allocate: { connections: explicit, master: 5 }
