version: 2
name: With BOI the card comes back from bus-off, and counts it
source: ATV32 DeviceNet manual, DeviceNet Object, attributes 3 and 4
tags: [devicenet, cnf, bus-off]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - set_attribute: { path: devicenet.bus_off_interrupt, value: 1 }
  - stop_polling
  - inject: bus_off
  - expect: { frame: "44F#00F300*", within: 1s }
  - allocate: explicit
  - include: { file: tripped.steps.yaml, with: { cause: 7 } }
  - get_attribute: { path: devicenet.bus_off_counter, value: 1 }
  - set_attribute: { path: devicenet.bus_off_counter, value: 0 }
  - get_attribute: { path: devicenet.bus_off_counter, value: 0 }
