version: 2
name: The four examples of writing a parameter
source: ACT CM-CAN manual, 8.7; parameter 480 is at 21E0, not at 2174 as printed
tags: [act, sdo, parameters, example]
nodes:
  drive: { model: act, id: 4, params: { 480: 0 } }
steps:
  - expect_boot
  - send: "604#22742102A40B0000"  # 372, set 2: 2980
  - expect: { frame: "584#60742102*", within: 50ms }
  - send: "604#22972100F1FF0000"  # 407: -15
  - expect: { frame: "584#60972100*", within: 50ms }
  - send: "604#22E0210110270000"  # 480, set 1: 100.00 Hz
  - expect: { frame: "584#60E02101*", within: 50ms }
  - send: "604#22E0210378ECFFFF"  # 480, set 3: -50.00 Hz
  - expect: { frame: "584#60E02103*", within: 50ms }
  - read: { values: { "372.2": 2980, "407": -15, "480.1": 10000, "480.2": 0, "480.3": -5000 } }
