version: 2
name: CAN_RUN shows the NMT state
source: ATV32 CANopen manual S1A28699, Status LEDs
tags: [atv32, leds, nmt]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_probe: { values: { run_led: "off" }, within: 0s }
  - expect_boot
  - expect_probe: { values: { run_led: blinking, err_led: "off" } }
  - nmt: start
  - expect_probe: { values: { run_led: "on" }, within: 0s }
  - nmt: stop
  - expect_probe: { values: { run_led: single_flash }, within: 0s }
