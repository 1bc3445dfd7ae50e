version: 2
name: Assembly 20 commands the drive, with the reference from the terminals until NetRef is set
source: ATV32 DeviceNet manual, Output Assembly 20 and Input Assembly 70
tags: [devicenet, assembly, poll]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 20, ACC: 2, dEC: 2 } }
steps:
  - include: polled.steps.yaml
  - set: { AI1: 5V }
  - set_outputs: { run_forward: 1, speed_ref: 1200 }
  - poll: 50ms
  - expect: { frame: "3C9#0400EE02", within: 200ms }
  - set_attribute: { path: drive.net_ref, value: 1 }
  - expect: { frame: "3C9#0400B004", within: 200ms }
  - inject: { fault: trip, code: OHF }
  - expect: { frame: "3C9#01000000", within: 60ms }
  - set_outputs: { fault_reset: 1 } # the run bit acts on a level
  - expect_inputs: { values: { faulted: 0, speed_actual: 1200 }, within: 300ms }
