version: 2
name: Losing the network supply trips a running drive, and the card rejoins with it
source: ATV32 DeviceNet manual, Communication Interruption (value 12), and Diagnostic LED
tags: [devicenet, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - stop_polling
  - inject: { fault: network_power, for: 1s }
  - any_order:
      - expect_probe: { values: { fault: CnF, speed: 0, ns_led: "off" }, within: 10ms }
      - expect: { frame: "44F#00F300*", after: 1s, within: 2s }
  - allocate: explicit
  - include: { file: tripped.steps.yaml, with: { cause: 12 } }
