version: 2
name: Of two drives, only the one whose polls stop trips
source: ATV32 DeviceNet manual, Communication Interruption
tags: [devicenet, poll, heartbeat]
nodes:
  left: { model: atv32-devicenet, id: 0, params: { ACC: 2, dEC: 2 } }
  right: { model: atv32-devicenet, id: 62, params: { ACC: 2, dEC: 2 } }
steps:
  - go_online: 63
  - allocate: { node: left, connections: [explicit, poll], packet_rate: 50ms }
  - allocate: { node: right, connections: [explicit, poll], packet_rate: 50ms }
  - set_outputs: { node: left, net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 600 }
  - set_outputs: { node: right, net_ctrl: 1, net_ref: 1, run_reverse: 1, speed_ref: 300 }
  - poll: { node: left, every: 50ms }
  - poll: { node: right, every: 50ms }
  - expect_inputs: { node: left, values: { speed_actual: 600 }, within: 200ms }
  - stop_polling: left
  - expect_inputs: { node: right, values: { speed_actual: -300 }, for: 300ms }
  - get_attribute: { node: left, path: interface.fault_cause, value: 8 }
