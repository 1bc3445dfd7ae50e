version: 2
name: Each refusal has the abort code of the table
source: ACT CM-CAN manual, 8.7
tags: [act, sdo, parameters]
nodes:
  drive: { model: act, id: 4 }
steps:
  - expect_boot
  - send: "604#22F9200002000000"  # 249 is an actual value
  - expect: { frame: "584#80F9200000000106", within: 50ms }
  - send: "604#40E7230000000000"  # there is no 999
  - expect: { frame: "584#80E7230000000206", within: 50ms }
  - send: "604#400C200000000000"  # 12 is a text
  - expect: { frame: "584#800C200047000406", within: 50ms }
  - send: "604#4075210A00000000"  # there is no data set 10
  - expect: { frame: "584#8075210A11000906", within: 50ms }
  - send: "604#4088210100000000"  # 392 exists once
  - expect: { frame: "584#8088210111000906", within: 50ms }
  - send: "604#2275210119000000"  # 25 pole pairs
  - expect: { frame: "584#8075210130000906", within: 50ms }
  - send: "604#2275210100000000"  # 0 pole pairs
  - expect: { frame: "584#8075210130000906", within: 50ms }
