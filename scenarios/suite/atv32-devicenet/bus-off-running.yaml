version: 2
name: Bus-off trips a running drive, and the card stays off
source: ATV32 DeviceNet manual, Communication Interruption (value 7), DeviceNet Object and Diagnostic LED
tags: [devicenet, cnf, bus-off]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - inject: bus_off
  - expect_probe: { values: { fault: CnF, CnF: 7, speed: 0, ns_led: red }, within: 60ms }
  - stop_polling
  - expect_none: { frame: "44F#*", for: 3s }
  - expect_controller: bus_off
