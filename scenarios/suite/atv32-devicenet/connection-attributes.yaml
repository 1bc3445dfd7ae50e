version: 2
name: The attributes of the three connections
source: ATV32 DeviceNet manual, Connection Object
tags: [devicenet, objects, connection]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - go_online
  - allocate: [explicit, poll, cos]
  - get_attribute:
      values:
        05/00/02: 4
        explicit.state: 3
        explicit.instance_type: 0
        explicit.transport_trigger: 0x83
        explicit.produced_id: 0x44B
        explicit.consumed_id: 0x44C
        explicit.initial_characteristics: 0x21
        explicit.produced_size: 36
        explicit.expected_packet_rate: 2500
        explicit.watchdog_action: 3
        explicit.produced_path_length: 0
        poll.state: 1
        poll.instance_type: 1
        poll.transport_trigger: 0x83
        poll.produced_id: 0x3C9
        poll.consumed_id: 0x44D
        poll.initial_characteristics: 0x01
        poll.produced_size: 4
        poll.consumed_size: 4
        poll.produced_path: "hex:200424473003"
        poll.consumed_path: "hex:200424153003"
        cos.transport_trigger: 0x12
        cos.produced_id: 0x349
        cos.consumed_size: 0
        cos.consumed_path: "hex:202B24013003"
  - set_attribute: { values: { explicit.watchdog_action: 0, poll.watchdog_action: 3 }, error: invalid_attribute_value }
  - set_attribute: { path: poll.expected_packet_rate, value: 100 }
  - get_attribute: { path: poll.state, value: 3 }
