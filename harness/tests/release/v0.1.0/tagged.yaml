version: 1
source: canrig 0.1.0
tags: [small]
nodes:
  valve: { eds: valve.eds, id: 3 }
steps:
  - expect_boot
