version: 2
name: The AC/DC Drive object shows and limits the speed
source: ATV32 DeviceNet manual, AC/DC Drive Object
tags: [devicenet, objects]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - get_attribute: { values: { 2A/00/07: 21, drive.drive_mode: 1, drive.net_ref: 0 } }
  - set_attribute:
      values:
        drive.accel_time: 2
        drive.decel_time: 3
        drive.low_speed_limit: 150
        drive.high_speed_limit: 1200
        drive.current_limit: 40
  - get_attribute: { values: { ACC: 2, dEC: 3, LSP: 50, HSP: 400, ItH: 40 } }
  - set: { load: 50% }
  - set_attribute: { values: { drive.net_ref: 1, drive.speed_ref: 1500, supervisor.run_forward: 1 } }
  - get_attribute: { path: drive.at_reference, value: 0 }
  - wait: 200ms
  - get_attribute:
      values:
        drive.at_reference: 1
        drive.speed_actual: 1200
        drive.current_actual: { min: 1 }
        drive.torque_actual: { min: 1 }
  - set_attribute: { path: drive.drive_mode, value: 2, error: invalid_attribute_value }
