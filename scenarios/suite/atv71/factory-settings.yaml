version: 2
name: With factory settings the drive answers but takes no command from the bus
source: "Altivar 71 Guide d'exploitation CANopen, Configuration"
tags: [channels]
nodes:
  drive: { model: atv71, id: 4, factory: true }
steps:
  - expect_boot
  - nmt: start
  - send: ["204#0600B004", "204#0F00B004"]
  - expect_probe: { values: { speed: 0 }, for: 200ms }
  - read: { values: { CHCF: SIM, COL: YES } }
