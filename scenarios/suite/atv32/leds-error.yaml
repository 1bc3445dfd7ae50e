version: 2
name: CAN_ERR shows errors, a heartbeat event and bus-off
source: ATV32 CANopen manual S1A28699, Status LEDs
tags: [atv32, leds, bus_off, heartbeat]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: { fault: corrupt, count: 14 }
  - read: device_type
  - expect_probe: { values: { err_led: single_flash } }
  - include: watched.steps.yaml
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect_probe: { values: { err_led: double_flash }, after: 280ms, within: 310ms }
  - inject: { fault: bus_off, for: 100ms }
  - expect_probe: { values: { err_led: "on" }, within: 20ms }
