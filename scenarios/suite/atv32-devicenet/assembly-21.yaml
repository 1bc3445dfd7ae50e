version: 2
name: "Assemblies 21 and 71: forward, reverse, no action and stop"
source: ATV32 DeviceNet manual, Output Assembly 21 and Input Assembly 71
tags: [devicenet, assembly, poll]
nodes:
  drive: { model: atv32-devicenet, id: 9, params: { ACC: 5, dEC: 5 } }
steps:
  - include: polled.steps.yaml
  - cyclic: { frame: "44D#6000B004", every: 100ms }
  - expect: { frame: "3C9#70030000", within: 10ms }
  - cyclic: { frame: "44D#6100B004", every: 100ms }
  - any_order:
      - expect: { frame: "3C9#7404????", within: 10ms }
      - expect: { frame: "3C9#F404B004", after: 390ms, within: 510ms }
  - cyclic: { frame: "44D#6300B004", every: 100ms }
  - expect_inputs: { values: { running_forward: 1, speed_actual: 1200 }, for: 250ms }
  - cyclic: { frame: "44D#6200B004", every: 100ms }
  - expect: { frame: "3C9#F80450FB", after: 790ms, within: 910ms }
  - cyclic: { frame: "44D#6000B004", every: 100ms }
  - any_order:
      - expect: { frame: "3C9#7805????", within: 10ms }
      - expect: { frame: "3C9#70030000", after: 390ms, within: 510ms }
