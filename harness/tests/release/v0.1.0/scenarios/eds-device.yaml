version: 1
name: Devices from an EDS
nodes:
  valve: { eds: ../valve.eds, id: 3 }
  both: { model: atv32, eds: ../valve.eds, id: 5, factory: true, params: { ACC: 7 } }
steps:
  - expect_boot
  - read: { node: both, values: { ACC: 7, "2000": 250, Fr1: AI1 } }
  - write: { node: valve, object: producer_heartbeat, value: 100 }
  - nmt: { command: start, node: valve }
  - wait: 250ms
  - nmt: { command: reset_communication, node: valve }
  - expect_boot: valve
  - nmt: { command: reset_node, node: valve }
  - expect_boot: valve
