version: 2
name: The event timer repeats a PDO
source: LXM23A CANopen manual 0198441113938, 3.3.3, PDO time intervals
tags: [pdo]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - write: { object: "1800:05", value: 40 }
  - nmt: start
  - expect_period: { frame: "181#5002", every: 40ms, tolerance: 1ms }
