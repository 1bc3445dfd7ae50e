version: 2
name: Bus-off trips a running drive
source: ATV32 CANopen manual S1A28699, Network Monitoring Criteria; Last CANopen Detected Fault
tags: [atv32, bus_off, loss]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - include: { file: running.steps.yaml, with: { speed: 1200 } }
  - inject: bus_off
  - any_order:
      - expect_controller: { state: bus_off, tec: 256, within: 15ms }
      - expect_probe: { values: { fault: COF, speed: 0 }, within: 15ms }
      - expect_emcy: { code: COF, within: 50ms }
  - read: { values: { statusword: fault, ErCO: 1 } }
  - state: { to: operation_enabled, reset_fault: true, via: pdo }
