version: 2
name: The DeviceNet object, and a new MAC id
source: ATV32 DeviceNet manual, DeviceNet Object
tags: [devicenet, objects]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - go_online: 10
  - allocate: [explicit, poll]
  - get_attribute:
      values:
        03/00/01: 2
        devicenet.mac_id: 9
        devicenet.data_rate: 1
        devicenet.bus_off_counter: 0
        devicenet.allocation: "hex:030A"
  - set_attribute: { values: { devicenet.mac_id: 64, devicenet.data_rate: 3 }, error: invalid_attribute_value }
  - set_attribute: { path: devicenet.mac_id, value: 20 }
  - expect: { frame: "4A7#00F300*", within: 1s }
  - wait: 2100ms
  - send: "4A6#0A4B0301010A"
  - expect: { frame: "4A3#0ACB00", within: 50ms }
