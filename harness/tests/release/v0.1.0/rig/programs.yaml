version: 1
nodes:
  drive: { model: atv32, id: 4, params: { dEC: 30 } }
steps:
  - expect_boot
  - read: device_type
  - expect_probe: { values: { run_led: blinking } }
  - set: { LI3: on }
  - inject: { fault: trip, code: OHF }
  - inject: overrun
  - wait: 10ms
  - inject: { fault: disconnect, for: 10ms }
  - wait: 20ms
  - inject: bus_off
  - wait: 100ms
  - inject: power_cycle
  - wait: 200ms
