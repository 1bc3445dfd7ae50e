version: 2
name: A TPDO of transmission type n comes with every nth SYNC
source: CiA 301, transmission types of a TPDO
tags: [pdo, sync]
matrix:
  n: [1, 4]
nodes:
  servo: { model: lxm23a, id: 1 }
  inverter: { model: atv32, id: 4 }
steps:
  - expect_boot
  - map_pdo: { node: servo, pdo: tpdo1, transmission: $n }
  - map_pdo: { node: inverter, pdo: tpdo1, transmission: $n }
  - nmt: start
  - wait: 10ms
  - sync: 20ms
  # Eight SYNCs.
  - any_order:
      - expect_count: { frame: "${0x180 + servo.id}#*", for: 155ms, count: "${8 / n}" }
      - expect_count: { frame: "${0x180 + inverter.id}#*", for: 155ms, count: "${8 / n}" }
      - expect_no_emcy: 155ms
