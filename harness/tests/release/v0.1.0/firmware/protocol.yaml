version: 1
name: Every request and answer of the lock-step protocol
nodes:
  device: { model: atv32, id: 9, params: { ACC: 3 } }
steps:
  - expect_probe: { values: { run_led: 3 } }
  - set: { LI1: on }
  - expect_probe: { values: { run_led: on } }
  - inject: { fault: trip, code: OHF, for: 2ms }
  - wait: 5ms
  - send: ["200#0102", "200#R3", "00012345#03"]
  - wait: 2ms
  - send: ["100#00", "200#04", "00012345#05"]
  - wait: 2ms
  - send: "100#01"
  - wait: 1ms
  - send: "100#02"
  - wait: 5ms
  - send: "100#03"
  - inject: { fault: corrupt, frame: "200#*", count: 1 }
  - send: "200#"
  - inject: overrun
  - wait: 10ms
  - inject: bus_off
  - wait: 50ms
  - expect_probe: { values: { speed: 0x1FF } } # all nine kinds of event
  - send: "100#04"
  - queue: "200#06"
  - wait: 1ms
