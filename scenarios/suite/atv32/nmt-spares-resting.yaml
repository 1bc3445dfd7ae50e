version: 2
name: The same commands leave a drive at rest alone
source: ATV32 CANopen manual S1A28699, Network Management, NMT state chart
tags: [atv32, nmt, loss]
matrix:
  command: [pre_operational, stop, reset_node, reset_communication]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - nmt: start
  - pdo: { values: { controlword: shutdown, vl_target_velocity: 600 } }
  - nmt: $command
  - expect_none: { frame: "084#*", for: 200ms }
  - expect_probe: { values: { fault: none } }
