# Leaves the drive running at 1200 rpm. It needs an acceleration time of 0.2 s.
steps:
  - expect_boot
  - nmt: start
  - send: ["204#0600B004", "204#0F00B004"]
  - expect: { frame: "184#3706B004", within: 250ms }
