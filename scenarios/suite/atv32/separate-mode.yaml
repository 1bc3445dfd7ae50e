version: 2
name: In separate mode the bus commands and the virtual input gives the speed
source: ATV32 CANopen manual S1A28699, Configuration of the Drive for Operation with CiA402 Profile in Separate Mode
tags: [atv32, channels]
nodes:
  drive: { model: atv32, id: 4, factory: true, params: { ACC: 1, Fr1: AIU1, CHCF: SEP, Cd1: CAn, AIV1: 500 } }
steps:
  - expect_boot
  - nmt: start
  - send: ["204#0600B004", "204#0F00B004"] # the target of 1200 rpm has no say
  - expect_pdo: { values: { vl_velocity_actual: 750 } }
  - expect_probe: { values: { speed: 750 }, for: 240.7ms } # to 300 ms after the command
