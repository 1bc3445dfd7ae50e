version: 2
name: A drive that was stopped when it lost its master may be enabled before the deadline
nodes:
  drive: { eds: "builtin:cia402/linear-axis.eds", id: 4 }
invariants: [loss_reaction]
steps:
  - expect_boot
  - nmt: start
  - write: { object: "1016:01", value: 0x007F0064 }
  - state: switched_on
  - send: "77F#05"
  - wait: 105ms
  - write: { object: controlword, value: disable_voltage }
  - write: { object: controlword, value: shutdown }
  - write: { object: controlword, value: switch_on }
  - write: { object: controlword, value: enable_operation }
  - read: { values: { statusword: operation_enabled } }
  - wait: 100ms
  - repeat: { times: 3, steps: [read: { values: { statusword: operation_enabled } }] }
