version: 2
name: Bus-off trips a resting drive that the bus has commanded
source: ATV32 CANopen manual S1A28699, Monitoring of Communication Channels
tags: [atv32, bus_off, loss]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - state: switched_on
  - inject: { fault: bus_off, for: 200ms }
  - expect_emcy: { code: COF, after: 200ms, within: 250ms }
  - read: { values: { statusword: fault, ErCO: 1 } }
