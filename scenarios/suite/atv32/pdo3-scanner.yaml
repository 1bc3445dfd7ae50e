version: 2
name: PDO3 carries the communication scanner, and its mapping is fixed
source: ATV32 CANopen manual S1A28699, PDO3
tags: [atv32, pdo]
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1, nCA1: 8501, nCA2: 8602, nMA1: 3201, nMA2: 8604 } }
steps:
  - expect_boot
  - write: { object: "1A02:00", value: 0, abort: [0x06010000, 0x06010002] }
  - write: { values: { "1402:01": 0x404, "1802:01": 0x384 } }
  - nmt: start
  - send: ["404#0600580200000000", "404#0F00580200000000"]
  - expect: { frame: "384#3706580200000000", within: 100ms }
