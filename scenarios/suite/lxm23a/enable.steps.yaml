# From power-on to Operation enabled, with R_PDO1 and T_PDO1 running.
steps:
  - expect_boot
  - nmt: start
  - pdo: { pdo: rpdo1, values: { controlword: shutdown } }
  - expect_pdo: { values: { statusword: ready_to_switch_on }, within: 5ms }
  - pdo: { pdo: rpdo1, values: { controlword: enable_operation } }
  - expect_pdo: { values: { statusword: operation_enabled }, within: 5ms }
