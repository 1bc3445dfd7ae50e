version: 2
name: 6007 chooses what a lost heartbeat does
source: CiA 402, abort connection option code
tags: [heartbeat]
matrix:
  - { code: 0, state: operation_enabled, register: 0 }
  - { code: 1, state: fault, register: 0x11 }
  - { code: 2, state: switch_on_disabled, register: 0 }
  - { code: 3, state: switch_on_disabled, register: 0 }
nodes:
  axis: { eds: linear-axis.eds, id: 2, params: { "6007": $code } }
steps:
  - expect_boot
  - nmt: start
  - state: operation_enabled
  - write: { object: consumer_heartbeat, value: 0x007F0064 }
  - send: "77F#05"
  - expect_emcy: { code: 0x8130, after: 100ms, within: 101ms }
  - send: "77F#05"
  - read: { values: { statusword: $state, error_register: $register } }
