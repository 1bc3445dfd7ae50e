version: 2
name: A stop follows the parameter Stt, at its path in the manual
source: ATV32 DeviceNet manual, Output Assembly 21, note
tags: [devicenet, states]
matrix:
  - { stop: rMP, after: 590ms, within: 610ms }
  - { stop: FSt, after: 100ms, within: 300ms }
  - { stop: nSt, after: 0s, within: 5ms }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: "16#99/01/02", value: $stop }
  - set_outputs: { run_forward: 0 }
  - any_order:
      - expect_probe: { values: { speed: 0 }, after: $after, within: $within }
      - expect_inputs: { values: { state: ready }, within: 700ms }
