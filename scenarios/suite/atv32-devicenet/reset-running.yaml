version: 2
name: Resetting the card trips a running drive
source: ATV32 DeviceNet manual, Communication Interruption (value 10), and Identity Object
tags: [devicenet, cnf]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 2, dEC: 2 } }
steps:
  - include: run.steps.yaml
  - stop_polling
  - request: { service: reset, class: 1, instance: 1 }
  - any_order:
      - expect_probe: { values: { fault: CnF, ms_led: flashing_green_red }, within: 10ms }
      - expect: { frame: "44F#00F300*", within: 1s }
  - allocate: explicit
  - include: { file: tripped.steps.yaml, with: { cause: 10 } }
