version: 2
name: A fault at rest needs no mains, and neither does its reset
source: ATV32 CANopen manual S1A28699, Summary
tags: [atv32, supply, emcy]
nodes:
  drive: { model: atv32, id: 4, params: { supply: separate } }
steps:
  - set: { mains: "off" }
  - expect_boot
  - inject: { fault: trip, code: OHF }
  - any_order:
      - expect_emcy: 0x4210
      - expect_none: { frame: "084#*", for: 100ms }
  - state: { to: ready_to_switch_on, reset_fault: true }
