version: 2
name: After bus-off the drive has tripped, and is silent until it is restarted
source: "Altivar 71 Guide d'exploitation CANopen, Dernière anomalie CANopen"
tags: [bus-off, fault]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - inject: { fault: bus_off, node: drive, for: 50ms }
  - expect_probe: { values: { err_led: on, fault: COF, ErCO: 1, speed: 0 }, within: 50ms }
  - wait: 100ms
  - expect_none: { frame: "184#*", for: 2s }
  - expect_controller: { node: drive, state: bus_off }
  - inject: { fault: power_cycle, node: drive, for: 100ms }
  - expect_boot
  - read: { values: { statusword: switch_on_disabled, ErCO: 0 } }
