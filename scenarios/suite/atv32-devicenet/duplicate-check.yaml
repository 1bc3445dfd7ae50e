version: 2
name: The card checks its MAC id twice, then defends it
source: ATV32 DeviceNet manual, Diagnostic LED and Identity Object; DeviceNet as other vendors' manuals describe it
tags: [devicenet, network]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - expect: { frame: "44F#00F300????????", within: 1s }
  - wait: 0s
  - expect_probe: { values: { ns_led: "off" }, within: 0s }
  - expect: { frame: "44F#00F300????????", after: 990ms, within: 1010ms }
  - send: "44E#004B03010100"
  - expect_none: { frame: "44B#*", for: 900ms }
  - expect_probe: { values: { ns_led: flashing_green, ms_led: green }, within: 200ms }
  - send: "44F#00010078563412"
  - expect: { frame: "44F#80F300????????", within: 50ms }
  - allocate: explicit
  - expect_probe: { values: { ns_led: green } }
