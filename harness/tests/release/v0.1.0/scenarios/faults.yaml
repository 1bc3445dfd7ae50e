version: 1
name: Every fault of the bus
nodes:
  valve: { eds: ../valve.eds, id: 3 }
steps:
  - expect_boot
  - inject: { fault: corrupt, frame: "583#*", count: 13 }
  - queue: "603#4000100000000000"
  - expect_controller:
      state: warning
      tec: { min: 96, max: 104 }
      rec: { min: 0, max: 0 }
      after: 1ms
      within: 50ms
  - expect_controller: { tec: { value: 103, mask: 0xFF }, rec: { value: 0, mask: 0xFF } }
  - inject: { fault: delay, frame: "583#*", by: 3ms, count: 1 }
  - read: device_type
  - inject: { fault: alter, frame: "583#43*", to: "583#????????FF*", count: 1 }
  - read: device_type
  - inject: { fault: duplicate, frame: "583#*" }
  - read: device_type
  - clear: duplicate
  - wait: 2ms
  - inject: { fault: drop, frame: "583#*", node: valve }
  - read: { object: device_type, abort: timeout, timeout: 5ms }
  - clear: { fault: drop, node: valve }
  - inject: { fault: babble, frame: "002#01", every: 2ms, count: 3 }
  - wait: 10ms
  - inject: { fault: overrun, count: 2 }
  - wait: 20ms
  - inject: { fault: stall, for: 5ms }
  - read: device_type
  - write: { object: producer_heartbeat, value: 20 }
  - inject: { fault: clock_drift, ppm: 100000, for: 50ms }
  - wait: 60ms
  - inject: { fault: heartbeat_loss, node: valve, count: 1 }
  - wait: 50ms
  - inject: { fault: disconnect, for: 30ms }
  - expect_controller: passive
  - wait: 40ms
  - write: { object: producer_heartbeat, value: 0 }
  - inject: { fault: wrong_bitrate, bitrate: 125k, for: 2ms }
  - queue: "100#"
  - wait: 10ms
  - inject: bus_off
  - expect_controller: bus_off
  - inject: { fault: power_cycle, for: 30ms }
  - expect_boot
  - recover: { within: 5s }
