version: 2
name: 605A chooses the ramp of a quick stop and the state after it
source: CiA 402, quick stop option code
tags: [quick-stop, velocity]
# From 10000/s, 6084 takes 200 ms and 6085 takes 20 ms.
matrix:
  - { code: 0, after: 0ms, within: 1ms, state: switch_on_disabled }
  - { code: 1, after: 199ms, within: 201ms, state: switch_on_disabled }
  - { code: 2, after: 19ms, within: 21ms, state: switch_on_disabled }
  - { code: 5, after: 199ms, within: 201ms, state: quick_stop_active }
  - { code: 6, after: 19ms, within: 21ms, state: quick_stop_active }
nodes:
  axis: { eds: linear-axis.eds, id: 2, params: { mode: 3, "605A": $code } }
steps:
  - expect_boot
  - nmt: start
  - state: operation_enabled
  - write: { object: target_velocity, value: 10000 }
  - wait: 150ms
  - pdo: { values: { controlword: quick_stop } }
  - expect_probe: { values: { velocity: 0 }, after: $after, within: $within }
  - expect_probe: { values: { state: $state }, within: 1ms }
