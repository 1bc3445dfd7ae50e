version: 2
name: Motor Data shows the rating plate parameters, which cannot change while running
source: ATV32 DeviceNet manual, Motor Data Object, and Description of States
tags: [devicenet, objects]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { nCr: 35, UnS: 230, nSP: 1400 } }
steps:
  - include: connect.steps.yaml
  - get_attribute:
      values:
        28/00/07: 15
        motor.motor_type: 7
        motor.rated_current: 35
        motor.rated_voltage: 230
        motor.rated_frequency: 50
        motor.base_speed: 1400
  - set_attribute: { values: { motor.rated_frequency: 60, motor.base_speed: 1700, motor.motor_type: 6 } }
  - get_attribute: { values: { FrS: 600, nSP: 1700, motor.motor_type: 6 } }
  - set_attribute: { path: motor.motor_type, value: 3, error: invalid_attribute_value }
  - set_attribute: { path: supervisor.run_forward, value: 1 }
  - set_attribute: { path: motor.rated_voltage, value: 400, error: any }
