version: 2
name: With an automatic rate the card waits for traffic, and shows the rate it found
source: ATV32 DeviceNet manual, Network Settings and DeviceNet Object
tags: [devicenet, network, assumed]
matrix:
  - { rate: 125k, code: 0 }
  - { rate: 250k, code: 1 }
  - { rate: 500k, code: 2 }
bus: { bitrate: $rate }
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { bdr: AUTO } }
steps:
  - expect_none: { frame: "44F#*", for: 3s }
  - go_online
  - allocate: explicit
  - get_attribute: { values: { devicenet.data_rate: $code, bdrU: $rate, bdr: AUTO } }
