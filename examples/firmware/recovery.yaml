version: 2
name: The firmware reports its recovery from bus-off and keeps a stored period
source: CiA 301, error code 8140 and object 1010
nodes:
  device: { eds: node.eds, id: 9 }
steps:
  - expect_boot
  - write: { values: { producer_heartbeat: 100, "1010:01": save } }
  - expect_period: { frame: "709#7F", every: 100ms, count: 2 }
  - inject: bus_off
  - expect_emcy: { code: 0x8140, within: 50ms }
  - inject: power_cycle
  - expect_boot
  - read: { object: producer_heartbeat, value: 100 }
