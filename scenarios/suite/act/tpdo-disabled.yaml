version: 2
name: Bit 31 of its COB-ID silences a TPDO
source: ACT CM-CAN manual, 8.2.1.3 and 8.2.1.4
tags: [act, pdo]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - write: { values: { "1800:01": 0x80000184, "1801:01": 0x80000284 } }
  - nmt: start
  - send: "204#0600"
  - expect_none: { frame: "?84#*", for: 2s }
  - read: { object: statusword, value: ready_to_switch_on }
