version: 2
name: The interface class shows the assemblies and the communication scanner
source: ATV32 DeviceNet manual, DeviceNet Interface Object and Network Settings
tags: [devicenet, objects]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - get_attribute:
      values:
        64/00/07: 12
        interface.input_assembly: 71
        interface.oca1: 8501
        interface.oca2: 8602
        interface.oca3: 0
        interface.oma1: 3201
        interface.oma2: 8604
        interface.fault_cause: 0
  - get_attribute: interface.firmware_version
  - set_attribute: { path: interface.oma3, value: 3204 }
  - get_attribute: { path: 15403, value: 3204 }
  - set_attribute: { path: interface.input_assembly, value: 72, error: invalid_attribute_value }
  - set_attribute: { path: interface.fault_cause, value: 0, error: attribute_not_settable }
