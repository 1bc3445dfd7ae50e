version: 2
name: A second owner of the MAC id trips a running drive
source: ATV32 DeviceNet manual, Communication Interruption (value 2)
tags: [devicenet, network, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - send: "44F#80010078563412"
  - any_order:
      - expect_probe: { values: { ns_led: red, fault: CnF, CnF: 2, speed: 0 }, within: 10ms }
      - expect_none: { frame: "3C9#*", for: 200ms }
