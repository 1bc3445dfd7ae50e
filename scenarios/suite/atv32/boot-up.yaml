version: 2
name: The drive boots into Pre-operational at every bit rate
source: ATV32 CANopen manual S1A28699, Boot Up Service
tags: [atv32, nmt]
matrix:
  bitrate: [50k, 125k, 250k, 500k, 1M]
bus: { bitrate: $bitrate }
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - any_order:
      - expect: { frame: "704#00", within: 3s }
      - expect_none: { frame: "???#*", for: 2s }
  - read: { object: nMtS, value: pre_operational }
