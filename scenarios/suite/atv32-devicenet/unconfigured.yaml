version: 2
name: A card without assemblies stands by
source: ATV32 DeviceNet manual, Network Settings, Identity Object and Diagnostic LED
tags: [devicenet, assembly, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: UnCG } }
steps:
  - include: connect.steps.yaml
  - get_attribute: { path: identity.state, value: 2 }
  - expect_probe: { values: { ns_led: flashing_green, ms_led: flashing_green } }
  - allocate: { connections: poll, error: any }
