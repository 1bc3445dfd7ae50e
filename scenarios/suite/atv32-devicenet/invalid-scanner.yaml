version: 2
name: A scanner word without a fitting parameter trips the drive
source: ATV32 DeviceNet manual, Communication Interruption (value 13)
tags: [devicenet, cnf, native, assumed]
matrix:
  - { output: 3201, input: 0 } # read-only
  - { output: 0, input: 3000 } # no parameter
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { CIOA: 100, OCA3: $output, OMA3: $input } }
steps:
  - include: polled.steps.yaml
  - include: { file: tripped.steps.yaml, with: { cause: 13 } }
