version: 2
name: A load shows as torque, and one above the peak torque stalls the motor
source: LXM23A CANopen manual 0198441113938, 6.8, objects 6077 and 6078
tags: [velocity, load]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3 } }
steps:
  - set: { load: 40% }
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: -6000 }
  - expect: { frame: "181#3706", after: 41ms, within: 42ms }
  - read: { values: { torque_actual: -400, "6078": -400 } }
  - set: { load: 301% }
  - expect: "181#3712"
  - read: { values: { velocity_actual: 0, velocity_demand: -6000, torque_actual: -3000 } }
