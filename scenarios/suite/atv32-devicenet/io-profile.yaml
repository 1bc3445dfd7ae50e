version: 2
name: In the I/O profile bit 0 runs the drive, and LI5 hands over to the terminals
source: ATV32 DeviceNet manual, Control Via DeviceNet or Via the Terminals in I/O Profile
tags: [devicenet, channels, native]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 100, CHCF: IO, CCS: LI5, Fr1b: AI1, rCb: LI5, ACC: 2, dEC: 2 } }
steps:
  - include: polled.steps.yaml
  - set: { AI1: 2V }
  - set_outputs: { speed_ref: 900 }
  - poll: 50ms
  - set_outputs: { controlword: 1 }
  - expect_inputs: { values: { speed_actual: 900 }, within: 200ms }
  - set: { LI1: "on", LI5: "on" }
  - expect_inputs: { values: { speed_actual: 300 }, within: 200ms }
  - set: { LI1: "off" }
  - expect_inputs: { values: { speed_actual: 0 }, within: 200ms }
