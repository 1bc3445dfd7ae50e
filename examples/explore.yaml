version: 2
name: A drive that runs and watches its master
matrix:
  - { model: atv32, mode: 2, target: vl_target_velocity }
  - { model: atv71, mode: 2, target: vl_target_velocity }
  - { model: act, mode: 2, target: vl_target_velocity }
  - { model: lxm23a, mode: 3, target: target_velocity }
nodes:
  drive: { model: $model, id: 4 }
steps:
  - expect_boot
  - write: { values: { producer_heartbeat: 200, consumer_heartbeat: 0x007F012C } } # node 127, 300 ms
  - heartbeat: 100ms
  - nmt: start
  - write: { values: { mode: $mode, $target: 600 } }
  - state: operation_enabled
  - wait: 100ms
