version: 2
name: A short PDO and a value out of range raise their alarms
source: LXM23A CANopen manual 0198441113938, 7.3
tags: [pdo, emcy]
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - nmt: start
  - repeat:
      times: 2
      steps:
        - send: "201#06"
        - expect: { frame: "081#0082112301000000", within: 3ms }
        - state: { to: switch_on_disabled, reset_fault: true }
  - map_pdo: { pdo: rpdo4, objects: [target_torque] }
  - pdo: { values: { target_torque: 3001 } }
  - expect: { frame: "081#0082112401000000", within: 3ms }
  - read: { values: { statusword: fault, target_torque: 0 } }
