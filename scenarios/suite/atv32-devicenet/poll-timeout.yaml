version: 2
name: The drive freewheels when the polls stop, and runs again after a reset and a new command
source: ATV32 DeviceNet manual, Communication Interruption (value 8), and Connection Object, instance 2
tags: [devicenet, poll, cnf, heartbeat]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - inject: { fault: heartbeat_loss, node: master }
  - expect_probe: { values: { fault: CnF, speed: 0, ns_led: flashing_red }, after: 195ms, within: 205ms }
  - include: { file: tripped.steps.yaml, with: { cause: 8 } }
  - get_attribute: { path: poll.state, value: 4 }
  - clear: heartbeat_loss
  - expect_none: { frame: "3C9#*", for: 100ms }
  - release: poll
  - allocate: { connections: poll, packet_rate: 50ms }
  - poll: 50ms
  - expect_inputs: { values: { state: faulted }, within: 50ms }
  - set_outputs: { fault_reset: 1 }
  - expect_inputs: { values: { state: ready, speed_actual: 0 }, for: 150ms }
  - set_outputs: { fault_reset: 0, run_forward: 0 }
  - set_outputs: { run_forward: 1 }
  - expect_inputs: { values: { speed_actual: 900 }, within: 300ms }
