version: 2
name: Assemblies 100 and 101 carry the CiA 402 words and two further parameters
source: ATV32 DeviceNet manual, Control With Communication Scanner, and Starting Sequence
tags: [devicenet, assembly, native]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 100, OCA3: 9001, OMA3: 3202, OMA4: 9001, dEC: 4 } }
steps:
  - include: polled.steps.yaml
  - get_attribute: { values: { poll.produced_size: 8, poll.consumed_path: "hex:200424643003" } }
  - set_outputs: { word3: 4 }
  - poll: 50ms
  - expect_inputs: { values: { statusword: switch_on_disabled }, within: 10ms }
  - set_outputs: { controlword: shutdown, speed_ref: 1500 }
  - expect_inputs: { values: { statusword: ready_to_switch_on }, within: 10ms }
  - set_outputs: { controlword: enable_operation }
  - expect_inputs:
      values: { statusword: operation_enabled, speed_actual: 1500, word3: 500, word4: 4 }
      after: 390ms
      within: 460ms
  - set_outputs: { controlword: quick_stop }
  - expect_inputs: { values: { statusword: quick_stop_active }, within: 10ms }
  - expect_inputs: { values: { statusword: switch_on_disabled, speed_actual: 0 }, within: 190ms }
