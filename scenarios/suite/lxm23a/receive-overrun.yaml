version: 2
name: A full receive FIFO trips the drive
source: LXM23A CANopen manual 0198441113938, 7.3.1
tags: [overrun]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - include: enable.steps.yaml
  # The manual has no alarm of its own for this. The model takes the PDO one, with the code 8110.
  - inject: overrun
  - expect_emcy: { code: 0x8110, within: 20ms }
  - expect_state: fault
