version: 2
name: A fault and its lock outlast a reset of the node, but not a power cycle
source: ACT CM-CAN manual, 9.2; the effect of the two resets is assumed
tags: [act, fault, nmt, assumed]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - inject: { fault: trip, code: F05 }
  - nmt: reset_node
  - expect_boot
  - write: { object: controlword, value: 0x80 }
  - read: { values: { statusword: fault, "260": 0x0500, "1001": { min: 1 } } }
  - inject: power_cycle
  - expect_boot
  - read: { values: { statusword: switch_on_disabled, "260": 0, "1001": 0 } }
