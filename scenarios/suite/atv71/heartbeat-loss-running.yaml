version: 2
name: A lost heartbeat trips a running drive
source: "Altivar 71 Guide d'exploitation CANopen, Service Heartbeat"
tags: [heartbeat, fault]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10 } }
steps:
  - include: run.steps.yaml
  - write: { object: consumer_heartbeat, value: 0x007F012C }
  - heartbeat: 100ms
  - wait: 10ms
  - inject: { fault: heartbeat_loss, node: master }
  - expect: { frame: "084#0081010000000000", after: 280ms, within: 300ms }
  - read: { values: { statusword: fault, RFRD: 0, ErCO: 4, error_code: 0x8100, error_register: 1, last_error: 0x8100 } }
