version: 2
name: Faults that share an emergency code send it too
source: ATV32 CANopen manual S1A28699, Emergency Object
tags: [atv32, emcy]
matrix:
  - { fault: ASF, code: 0x1000 }
  - { fault: CSF, code: 0x1000 }
  - { fault: CrF, code: 0x1000 }
  - { fault: HdF, code: 0x1000 }
  - { fault: InFE, code: 0x1000 }
  - { fault: SOF, code: 0x1000 }
  - { fault: dCF, code: 0x1000 }
  - { fault: SCF5, code: 0x2320 }
  - { fault: OPF1, code: 0x3310 }
  - { fault: OPF2, code: 0x3310 }
  - { fault: tJF, code: 0x4210 }
  - { fault: FCF2, code: 0x5000 }
  - { fault: InFA, code: 0x5210 }
  - { fault: InFb, code: 0x5210 }
  - { fault: EEF2, code: 0x5530 }
  - { fault: HCF, code: 0x6100 }
  - { fault: InF2, code: 0x6100 }
  - { fault: InF3, code: 0x6100 }
  - { fault: InF4, code: 0x6100 }
  - { fault: CFI, code: 0x6300 }
  - { fault: CFI2, code: 0x6300 }
  - { fault: PtFL, code: 0x7300 }
  - { fault: FbES, code: 0x7400 }
  - { fault: SLF3, code: 0x7510 }
  - { fault: ILF, code: 0x7520 }
  - { fault: EPF2, code: 0x9000 }
  - { fault: SAFF, code: 0xFF03 }
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: { fault: trip, code: $fault }
  - expect_emcy: { code: $code, register: 1, within: 50ms }
  - read: { values: { "2038:07": $code, statusword: fault } }
