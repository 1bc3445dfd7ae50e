version: 2
name: After bus-off only a reset of the node clears AL185
source: LXM23A CANopen manual 0198441113938, 7.1 and 7.3
tags: [bus-off, emcy]
nodes:
  drive: { model: lxm23a, id: 1, params: { mode: 3, producer_heartbeat: 100 } }
steps:
  - include: enable.steps.yaml
  - write: { object: target_velocity, value: 10000 }
  - expect_probe: { values: { speed: 1000 } }
  - inject: { fault: bus_off, for: 300ms }
  - expect_controller: { state: bus_off, within: 20ms }
  - expect_probe: { values: { state: fault, fault: AL185, speed: 0, err_led: on }, within: 180ms }
  - wait: 300ms
  - read: { values: { error_code: 0x8120, last_error: 0x01858120, P4-00: 0x185 } }
  - write: { object: controlword, value: fault_reset }
  - expect_probe: { values: { state: fault }, for: 50ms }
  - nmt: reset_communication
  - expect_boot
  - expect_state: fault
  - nmt: reset_node
  - expect_boot
  - read: { values: { statusword: switch_on_disabled, error_register: 0 } }
