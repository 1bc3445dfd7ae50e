version: 1
name: Each case fails, and only because of its last key
matrix:
  step:
    - expect: { frame: "704#7F", within: 1ms }
    - expect: { frame: "704#7F", after: 1s }
    - expect: { frame: "704#7F", from: master }
    - expect_none: { frame: "704#7F", for: 1s }
    - expect_period: { frame: "704#7F", every: 101ms, tolerance: 10us }
    - expect_period: { frame: "704#7F", every: 100ms, within: 1ms }
    - expect_nmt: { state: pre_operational, within: 1ms }
    - expect_nmt: { state: pre_operational, after: 1s }
    - expect_state: { state: switch_on_disabled, after: 1s }
    - expect_value: { object: ACC, value: 30, after: 1s }
    - expect_value: { object: ACC, min: 0, max: 29 }
    - expect_value: { object: ACC, max: 99, min: 31 }
    - expect_probe: { values: { speed: 0 }, after: 1s }
    - expect_controller: { state: active, after: 1s }
    - expect_controller: { state: active, tec: 1 }
    - expect_controller: { state: active, rec: 1 }
    - read: { object: ACC, value: 31 }
    - read: { object: ACC, min: 31 }
    - read: { object: ACC, max: 29 }
    - read: { object: ACC, type: u32, value: 30 }
    - read: { object: ACC, abort: any }
    - read: { values: { ACC: 31 } }
    - write: { object: ACC, value: 30, abort: any }
    - state: { to: switched_on, within: 10us }
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - write: { object: producer_heartbeat, value: 100 }
  - $step
