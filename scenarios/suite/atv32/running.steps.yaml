# Starts a booted drive by RPDO1, and waits until it turns at $speed rpm.
steps:
  - nmt: start
  - pdo: { values: { controlword: shutdown, vl_target_velocity: $speed } }
  - pdo: { values: { controlword: enable_operation } }
  - expect_pdo: { values: { statusword: operation_enabled, vl_velocity_actual: $speed } }
