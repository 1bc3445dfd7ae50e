version: 2
name: Unacknowledged inputs are repeated up to the retry limit, and then trip the drive
source: ATV32 DeviceNet manual, Acknowledge Handler Object, and Communication Interruption (value 9)
tags: [devicenet, objects, cos, cnf, heartbeat]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - go_online
  - allocate: { connections: [explicit, cos], packet_rate: 500ms }
  - get_attribute: { values: { ack.timer: 16, ack.retry_limit: 1, ack.producing_connection: 4 } }
  - set_attribute: { values: { ack.timer: 30, ack.retry_limit: 2 } }
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 300 }
  - expect_inputs: { values: { at_reference: 1 }, within: 100ms }
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect_period: { frame: "349#F4042C01", every: 30ms, count: 2 }
  - wait: 0s
  - expect_probe: { values: { fault: CnF }, after: 25ms, within: 35ms }
  - clear: heartbeat_loss
  - include: { file: tripped.steps.yaml, with: { cause: 9 } }
