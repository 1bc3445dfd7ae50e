version: 2
name: An overrun trips no drive that was never commanded
source: "Altivar 71 Guide d'exploitation CANopen, Défaut de communication"
tags: [overrun]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - inject: { fault: overrun, node: drive }
  - expect_none: { frame: "084#*", for: 100ms }
  - read: { values: { statusword: switch_on_disabled, ErCO: 3 } }
