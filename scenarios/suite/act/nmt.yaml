version: 2
name: Stopped ends the PDOs but not the motor; a reset of the node stops it and reloads the RAM
source: ACT CM-CAN manual, 8.5.5 and 8.5.6; what NMT does to the motor is assumed
tags: [act, nmt, assumed]
nodes:
  drive: { model: act, id: 4, params: { 420: 4000, 480: 0 } }
steps:
  - include: at-speed.steps.yaml
  - write: { values: { "6046:01": 300, "6048:02": 5, "480.5": 100 } }
  - nmt: stop
  - send: "204#0000"
  - expect_probe: { values: { nmt: stopped, state: operation_enabled }, for: 200ms }
  - nmt: reset_communication
  - expect_boot
  - read: { values: { statusword: operation_enabled, "480": 100, "1801:01": 0x284 } }
  - nmt: reset_node
  - expect_boot
  - read: { values: { statusword: switch_on_disabled, "6046:01": 0, "6048:02": 1, "480": 0 } }
