version: 2
name: With a separate control supply, bit 4 shows the mains
source: ATV32 CANopen manual S1A28699, Sequence for a Drive With Separate Control Section
tags: [atv32, supply]
nodes:
  drive: { model: atv32, id: 4, params: { supply: separate } }
steps:
  - set: { mains: "off" }
  - expect_boot
  - write: { values: { vl_target_velocity: 0, controlword: shutdown } }
  - read: { object: statusword, value: 0x21, mask: 0xFF }
  - set: { mains: "on" }
  - read: { object: statusword, value: 0x31, mask: 0xFF }
  - state: operation_enabled
