version: 2
name: A timeout does not trip a drive that was never commanded
source: ATV32 DeviceNet manual, Monitoring of Communication Channels
tags: [devicenet, poll, heartbeat, assumed]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: polled.steps.yaml
  - expect_probe: { values: { ns_led: green }, for: 9s }
  - get_attribute: { path: poll.state, value: 3 }
  - expect_probe: { values: { ns_led: flashing_red }, within: 1100ms }
  - get_attribute: { values: { poll.state: 4, supervisor.faulted: 0 } }
