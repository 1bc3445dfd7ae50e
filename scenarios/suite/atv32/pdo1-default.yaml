version: 2
name: The manual's examples of PDO1
source: ATV32 CANopen manual S1A28699, PDO1, Default Assignment
tags: [atv32, pdo]
# The examples' status word 0x0607 contradicts the manual's state table, which is followed here.
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - nmt: start
  - send: ["204#0600B004", "204#0F00B004"]
  - expect: { frame: "184#3706B004", within: 150ms }
  - send: "204#0F00DC05"
  - expect: { frame: "184#3706DC05", within: 100ms }
