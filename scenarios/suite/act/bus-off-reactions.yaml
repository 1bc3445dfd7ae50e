version: 2
name: Bus-off leads to the other three reactions of 388
source: ACT CM-CAN manual, 7 and 8.3.1
tags: [act, bus_off]
matrix:
  - { reaction: 0, state: operation_enabled, speed: 1200 }
  - { reaction: 2, state: switched_on, speed: 0 }
  - { reaction: 3, state: switch_on_disabled, speed: 0 }
nodes:
  drive:
    model: act
    id: 4
    params: { 388: $reaction, 420: 4000, 421: 8000, 424: 16000, 637: 10, 638: 2 }
steps:
  - include: at-speed.steps.yaml
  - write: { object: "1017", value: 200 }
  - inject: { fault: bus_off, for: 1500ms }
  - expect_controller: { state: bus_off, within: 250ms }
  - wait: 1s
  - expect_probe: { values: { state: $state, speed: $speed, fault: none }, for: 100ms }
