version: 1
name: The states that no other sample names
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, COL: rMP } }
steps:
  - expect_boot
  - inject: { fault: alter, frame: "584#4B4160*", to: "584#????????00*", count: 1 }
  - expect_state: not_ready_to_switch_on
  - write: { values: { producer_heartbeat: 200, "605A": 6, vl_target_velocity: 600 } }
  - nmt: stop
  - expect_nmt: stopped
  - nmt: start
  - expect_nmt: operational
  - state: operation_enabled
  - state: quick_stop_active
  - state: switch_on_disabled
  - state: operation_enabled
  - wait: 100ms
  - nmt: pre_operational
  - expect_state: fault_reaction_active
