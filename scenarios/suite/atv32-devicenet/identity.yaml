version: 2
name: The Identity object
source: ATV32 DeviceNet manual, Identity Object
tags: [devicenet, objects]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - include: connect.steps.yaml
  - get_attribute:
      values:
        01/00/01: 1
        01/00/02: 1
        identity.vendor_id: 243
        identity.device_type: 2
        identity.product_code: 5
        identity.status: 0x0001
        identity.product_name: ATV32 Drive
        identity.state: 3
  - get_attribute: identity.revision
  - get_attribute: identity.serial_number
  - inject: { fault: trip, code: OHF }
  - get_attribute: { values: { identity.status: 0x0401, identity.state: 4 } }
  - expect_probe: { values: { ms_led: flashing_red, ns_led: green } }
