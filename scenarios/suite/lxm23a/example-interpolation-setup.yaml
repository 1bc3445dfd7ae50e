version: 2
name: The initialization sequence of Interpolated Position
source: LXM23A CANopen manual 0198441113938, 6.5
tags: [example, interpolation, sync]
bus: { bitrate: 1M }
nodes:
  drive: { model: lxm23a, id: 1 }
steps:
  - expect_boot
  - write:
      values:
        "1400:01": 0x80000201
        "1800:01": 0x80000181
        "1401:01": 0x301
        "1801:01": 0x281
        "1402:01": 0x80000401
        "1802:01": 0x80000381
        "1403:01": 0x80000501
        "1803:01": 0x80000481
        "1400:02": 1
        "1800:02": 1
        "6040": 0
  - write: { values: { "6040": 0x80, "1600:00": 0, "1600:01": 0x60400010, "1600:02": 0x60C10120 } }
  - write: { values: { "1600:00": 2, "1A00:00": 0, "1A00:01": 0x60410010, "1A00:02": 0x60640020 } }
  - write: { values: { "1A00:00": 2, "212C": 1, "212D": 1, "6060": 7, "60C2:01": 2 } }
  # The manual's sequence maps PDO1 and leaves it off.
  - write: { values: { "1400:01": 0x201, "1800:01": 0x181 } }
  - nmt: start
  - send: ["201#060000000000", "080#"]
  - expect: "181#310200000000"
  - wait: 1700us
  - send: ["201#1F00A0860100", "080#"]
  # Interpolation is active and SYNC is good. 100000 pulses lie one period ahead.
  - expect: "181#375200000000"
  - wait: 1900us
  - send: ["201#1F00A0860100", "080#"]
  - expect_probe: { values: { position: 100000 }, every: 2ms, within: 2100us }
