version: 2
name: A card that cannot get its inputs out trips a running drive
source: ATV32 DeviceNet manual, Communication Interruption (value 4)
tags: [devicenet, cnf, errors, assumed]
bus: { bitrate: 125k }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - go_online
  - allocate: { connections: [explicit, cyclic, no_ack], packet_rate: 10ms }
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 150 }
  - expect_inputs: { values: { speed_actual: 150 }, within: 50ms }
  - inject: { fault: babble, for: 200ms }
  - expect_probe: { values: { fault: CnF }, within: 200ms }
  - wait: 50ms
  - include: { file: tripped.steps.yaml, with: { cause: 4 } }
