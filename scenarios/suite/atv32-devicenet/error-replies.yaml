version: 2
name: Requests that cannot be served get their error codes
source: ATV32 DeviceNet manual, CIP Objects (access and services); DeviceNet as other vendors' manuals describe it
tags: [devicenet, explicit]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - get_attribute: { path: 06/01/01, error: no_such_object }
  - get_attribute: { path: 01/02/01, error: no_such_object }
  - get_attribute: { path: poll.state, error: no_such_object }
  - get_attribute: { path: 01/01/09, error: attribute_not_supported }
  - set_attribute: { path: identity.vendor_id, value: 1, error: attribute_not_settable }
  - set_attribute: { path: supervisor.net_ctrl, value: 2, error: invalid_attribute_value }
  - set_attribute: { path: drive.accel_time, value: "hex:01", error: too_little_data }
  - set_attribute: { path: drive.accel_time, value: "hex:010000", error: too_much_data }
  - request: { service: 0x01, class: 1, instance: 1, error: service_not_supported }
