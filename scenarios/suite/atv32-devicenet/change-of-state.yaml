version: 2
name: Change-of-state inputs come on a change, no sooner than the inhibit time, and as a keep-alive
source: ATV32 DeviceNet manual, Connection Object, instance 4; DeviceNet as other vendors' manuals describe it
tags: [devicenet, cos]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - go_online
  - allocate: [explicit, cos]
  - set_attribute: { values: { cos.inhibit_time: 40, cos.expected_packet_rate: 500 } }
  - any_order:
      - expect_inputs: { values: { state: ready }, within: 10ms }
      - expect: { frame: "44A#", within: 10ms }
  - wait: 10ms
  - expect: { frame: "349#*", after: 480ms, within: 500ms }
  - wait: 100ms
  - set_outputs: { net_ctrl: 1, net_ref: 1, run_forward: 1, speed_ref: 1500 }
  - any_order:
      - expect: { frame: "3C9#", within: 10ms }
      - expect_period: { frame: "349#*", every: 40ms, count: 3 }
      - expect_inputs: { values: { at_reference: 1, speed_actual: 1500 }, within: 300ms }
  - wait: 10ms
  - expect_none: { frame: "349#*", for: 200ms }
