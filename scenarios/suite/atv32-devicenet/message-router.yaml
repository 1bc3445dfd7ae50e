version: 2
name: The Message Router lists the connections
source: ATV32 DeviceNet manual, Message Router Object
tags: [devicenet, objects]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - get_attribute:
      values: { 02/00/01: 1, 02/00/02: 1, router.number_active: 1, router.active_connections: "hex:0100" }
  - allocate: poll
  - get_attribute: { values: { router.number_active: 2, router.active_connections: "hex:01000200" } }
  - set_attribute: { path: router.number_active, value: 1, error: service_not_supported }
