version: 2
name: With acknowledgements suppressed nothing is repeated and nothing times out
source: ATV32 DeviceNet manual, Connection Object, instance 4, note 2; DeviceNet as other vendors' manuals describe it
tags: [devicenet, cyclic]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - go_online
  - allocate: { connections: [explicit, cyclic, no_ack], packet_rate: 1s }
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 900 }
  - any_order:
      - expect_period: { frame: "349#*", every: 1s, count: 11 }
      - expect_none: { frame: "44A#*", for: 12s }
  - expect_probe: { values: { fault: none, speed: 900 } }
