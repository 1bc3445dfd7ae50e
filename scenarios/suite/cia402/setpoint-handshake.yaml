version: 2
name: A full set-point buffer keeps the acknowledge set
source: CiA 402, profile position mode
tags: [position]
nodes:
  axis: { eds: linear-axis.eds, id: 2 }
steps:
  - expect_boot
  - nmt: start
  - state: operation_enabled
  - pdo: { values: { controlword: 0x1F, target_position: 5000 } }
  - expect: "182#3712"
  - pdo: { values: { controlword: 0x0F } }
  - expect: "182#3702"
  - pdo: { values: { controlword: 0x5F, target_position: 2000 } }
  - expect: "182#3712"
  - pdo: { values: { controlword: 0x0F } }
  # The ramps add 150 ms to each move: 650 ms and 350 ms, less 2 ms for the handshakes.
  - any_order:
      - expect: { frame: "182#3702", after: 647ms, within: 650ms }
      - expect: { frame: "182#3706", after: 997ms, within: 1000ms }
  - read: { object: position_actual, value: 7000 }
