version: 2
name: In the CiA 402 profile LI5 switches the reference, with or without the command
source: ATV32 DeviceNet manual, Control Via DeviceNet or the Terminals in CiA402 Profile, and Setpoint Switching at the Terminals
tags: [devicenet, channels, native]
matrix:
  - { command: LI5, second: LI5, first_b: Fr1, channel: terminals }
  - { command: Cd1, second: Fr1, first_b: LI5, channel: card }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 100, CCS: $command, rFC: $second, Fr1b: AI1, rCb: $first_b, ACC: 2, dEC: 2 } }
steps:
  - include: polled.steps.yaml
  - set: { AI1: 2V, LI1: "on" }
  - set_outputs: { controlword: shutdown, speed_ref: 900 }
  - poll: 50ms
  - set_outputs: { controlword: enable_operation }
  - expect_inputs: { values: { speed_actual: 900 }, within: 200ms }
  - set: { LI5: "on" }
  - expect_inputs: { values: { speed_actual: 300 }, within: 200ms }
  - expect_probe: { values: { command_channel: $channel, reference_channel: terminals } }
