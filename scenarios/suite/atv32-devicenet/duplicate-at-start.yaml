version: 2
name: A node that holds the MAC id keeps the card off the network
source: ATV32 DeviceNet manual, Communication Interruption (value 2) and Diagnostic LED
tags: [devicenet, network, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9 }
steps:
  - expect: { frame: "44F#00F300*", within: 1s }
  - send: "44F#80010078563412"
  - any_order:
      - expect_probe: { values: { ns_led: red, CnF: 2, fault: none }, within: 10ms }
      - expect_none: { frame: "44F#00*", for: 3s }
