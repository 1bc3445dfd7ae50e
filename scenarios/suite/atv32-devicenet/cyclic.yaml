version: 2
name: Cyclic inputs come at the packet rate, and not on a change
source: ATV32 DeviceNet manual, Connection Object, instance 4; DeviceNet as other vendors' manuals describe it
tags: [devicenet, cyclic]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - go_online
  - allocate: { connections: [explicit, cyclic], packet_rate: 100ms }
  - get_attribute: { path: cos.transport_trigger, value: 0x02 }
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 900 }
  - expect_period: { frame: "349#*", every: 100ms, count: 4 }
  - wait: 0s
  - expect_inputs: { values: { speed_actual: 900 }, within: 110ms }
