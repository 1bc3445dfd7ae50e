version: 2
name: The error register and the history follow a fault
source: ATV32 CANopen manual S1A28699, Communication Profile Area
tags: [atv32, emcy]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - read: { object: error_register, value: 0 }
  - inject: { fault: trip, code: OHF }
  - read: { values: { error_register: 1, error_count: { min: 1 }, last_error: 0x00004210, error_code: 0x4210 } }
  - write: { object: error_count, value: 1, abort: any }
  - write: { object: error_count, value: 0 }
  - read: { object: error_count, value: 0 }
  - state: { to: switch_on_disabled, reset_fault: true }
  - read: { object: error_register, value: 0 }
