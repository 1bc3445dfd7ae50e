version: 2
name: A synchronous RPDO acts at the next SYNC
source: CiA 301, PDO transmission types
tags: [atv32, pdo, sync]
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { pdo: rpdo1, transmission: sync }
  - nmt: start
  - pdo: { values: { controlword: shutdown } }
  - expect_state: { state: switch_on_disabled, for: 100ms }
  - sync
  - expect_pdo: { values: { statusword: ready_to_switch_on }, within: 5ms }
