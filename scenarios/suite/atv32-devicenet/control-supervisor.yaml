version: 2
name: The Control Supervisor goes through its states, and runs only on an edge
source: ATV32 DeviceNet manual, Control Supervisor Object
tags: [devicenet, objects, states]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: connect.steps.yaml
  - get_attribute: { values: { 29/00/07: 17, supervisor.state: ready, supervisor.ctrl_from_net: 1 } }
  - set: { mains: "off" }
  - get_attribute: { values: { supervisor.state: not_ready, supervisor.ready: 0 } }
  - set: { mains: "on" }
  - set_attribute: { values: { drive.net_ref: 1, drive.speed_ref: 1500, supervisor.run_reverse: 1 } }
  - wait: 300ms
  - get_attribute: { values: { supervisor.state: enabled, supervisor.running_reverse: 1, supervisor.running_forward: 0 } }
  - set_attribute: { path: supervisor.run_reverse, value: 0 }
  - get_attribute: { values: { supervisor.state: stopping, supervisor.running_reverse: 1 } }
  - wait: 300ms
  - get_attribute: { values: { supervisor.state: ready, supervisor.running_reverse: 0 } }
  - set_attribute: { path: supervisor.run_forward, value: 1 }
  - inject: { fault: trip, code: OHF }
  - get_attribute: { values: { supervisor.state: faulted, supervisor.fault_code: 0x4210 } }
  - set_attribute: { values: { supervisor.fault_reset: 1, supervisor.run_forward: 1 } }
  - get_attribute: { values: { supervisor.state: ready, supervisor.fault_code: 0 } }
  - set_attribute: { path: supervisor.run_forward, value: 0 }
  - set_attribute: { path: supervisor.run_forward, value: 1 }
  - get_attribute: { path: supervisor.state, value: enabled }
