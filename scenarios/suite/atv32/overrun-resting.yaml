version: 2
name: An overrun trips a resting drive that the bus has commanded
source: ATV32 CANopen manual S1A28699, Monitoring of Communication Channels
tags: [atv32, overrun, loss]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - state: ready_to_switch_on
  - inject: overrun
  - expect_emcy: { code: COF, within: 20ms }
  - read: { values: { statusword: fault, ErCO: 3 } }
