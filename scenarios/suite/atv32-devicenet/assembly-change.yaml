version: 2
name: A new assembly is stored, and used after the next power-up
source: ATV32 DeviceNet manual, Assembly Object, Connection Object (note 1) and DeviceNet Interface Object
tags: [devicenet, assembly, objects]
matrix:
  - { path: interface.input_assembly, value: 101 }
  - { path: poll.consumed_path, value: "hex:200424643003" }
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - go_online
  - allocate: [explicit, poll]
  - set_attribute: { path: $path, value: $value }
  - get_attribute: { values: { CIOA: 100, poll.produced_size: 4 } }
  - inject: power_cycle
  - wait: 1s
  - allocate: { connections: [explicit, poll], packet_rate: 50ms, assembly: 100 }
  - poll: 50ms
  - expect_inputs: { values: { statusword: switch_on_disabled }, within: 10ms }
