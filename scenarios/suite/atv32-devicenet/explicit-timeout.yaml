version: 2
name: Without I/O, a silent explicit connection trips a running drive
source: ATV32 DeviceNet manual, Network Monitoring Criteria, and Communication Interruption (value 8)
tags: [devicenet, connection, cnf, heartbeat]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: connect.steps.yaml
  - set_attribute:
      values: { explicit.expected_packet_rate: 100, drive.net_ref: 1, drive.speed_ref: 600, supervisor.run_forward: 1 }
  - any_order:
      - expect_probe: { values: { speed: 600 }, within: 300ms }
      - expect_probe: { values: { fault: CnF, ns_led: flashing_green }, after: 395ms, within: 405ms }
  - allocate: explicit
  - include: { file: tripped.steps.yaml, with: { cause: 8 } }
