version: 2
name: A fault reset needs a rising edge after the cause has gone
source: ATV32 CANopen manual S1A28699, Control Word
tags: [atv32, cia402]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: { fault: trip, code: OHF, for: 200ms }
  - write: { object: controlword, value: fault_reset }
  - expect_state: { state: fault, for: 300ms, every: 100ms }
  - write: { object: controlword, value: fault_reset }
  - read: { object: statusword, value: fault }
  - write: { values: { controlword: 0, CMD: fault_reset } }
  - read: { object: statusword, value: switch_on_disabled }
