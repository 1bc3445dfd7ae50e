# Starts node 4 with TPDO1 alone, which shows every change of the status word.
steps:
  - expect_boot
  - write: { object: "1801:01", value: 0x80000284 }
  - nmt: start
  - expect: { frame: "184#????", within: 10ms }
