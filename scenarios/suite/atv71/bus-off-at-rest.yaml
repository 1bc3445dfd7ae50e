version: 2
name: Bus-off trips no drive that was never commanded, but it stays off the bus
source: "Altivar 71 Guide d'exploitation CANopen, Défaut de communication"
tags: [bus-off]
nodes:
  drive: { model: atv71, id: 4 }
steps:
  - expect_boot
  - inject: { fault: bus_off, node: drive, for: 50ms }
  - wait: 1s
  - expect_probe: { values: { err_led: on, fault: none, ErCO: 1 }, for: 10ms }
