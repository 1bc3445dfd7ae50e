version: 2
name: NetCtrl and NetRef choose between the network and the terminals
source: ATV32 DeviceNet manual, Output Assembly 21, and Available Configurations (cases 1 and 2)
tags: [devicenet, channels]
matrix:
  - { first_b: AI1, switch_b: C313, second: nO, switch: Fr1 }
  - { first_b: nO, switch_b: Fr1, second: AI1, switch: C313 }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { Fr1b: $first_b, rCb: $switch_b, Fr2: $second, rFC: $switch, ACC: 2, dEC: 2 } }
steps:
  - include: polled.steps.yaml
  - set: { AI1: 2V }
  - set_outputs: { net_ctrl: 0, net_ref: 0, run_forward: 1, speed_ref: 900 }
  - poll: 50ms
  - expect_inputs: { values: { state: ready, ctrl_from_net: 0, ref_from_net: 0 }, for: 120ms }
  - set: { LI1: "on" }
  - expect_inputs: { values: { state: enabled, speed_actual: 300 }, within: 150ms }
  - set_outputs: { net_ref: 1 }
  - expect_inputs: { values: { ctrl_from_net: 0, ref_from_net: 1, speed_actual: 900 }, within: 150ms }
  - set_outputs: { net_ctrl: 1, net_ref: 0 }
  - expect_inputs: { values: { ctrl_from_net: 1, ref_from_net: 0, speed_actual: 300 }, within: 150ms }
  - set_outputs: { run_forward: 0 }
  - expect_inputs: { values: { state: ready }, within: 150ms }
