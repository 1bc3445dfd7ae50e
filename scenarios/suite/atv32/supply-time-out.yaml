version: 2
name: Mains that do not come within LCt trip the drive
source: ATV32 CANopen manual S1A28699, Sequence for a Drive With Separate Control Section
tags: [atv32, supply, emcy]
matrix:
  supply: [separate, contactor]
nodes:
  drive: { model: atv32, id: 4, params: { supply: $supply, LCt: 2 } }
steps:
  - set: { mains: "off" }
  - expect_boot
  - write: { values: { vl_target_velocity: 0, controlword: shutdown, CMD: switch_on } }
  - expect_emcy: { code: 0x5000, after: 1990ms, within: 2010ms }
  - expect_probe: { values: { fault: LCF } }
