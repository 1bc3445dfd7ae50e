version: 2
name: A fault sends the code of the manual's table once, and so does its reset
source: ATV32 CANopen manual S1A28699, Emergency Object
tags: [atv32, emcy]
matrix:
  - { fault: OLF, code: 0x1000, bytes: "0010" }
  - { fault: SCF4, code: 0x2230, bytes: "3022" }
  - { fault: OCF, code: 0x2310, bytes: "1023" }
  - { fault: OLC, code: 0x2311, bytes: "1123" }
  - { fault: SCF1, code: 0x2320, bytes: "2023" }
  - { fault: SCF3, code: 0x2330, bytes: "3023" }
  - { fault: OSF, code: 0x3110, bytes: "1031" }
  - { fault: USF, code: 0x3120, bytes: "2031" }
  - { fault: PHF, code: 0x3130, bytes: "3031" }
  - { fault: ObF, code: 0x3310, bytes: "1033" }
  - { fault: OHF, code: 0x4210, bytes: "1042" }
  - { fault: OtFL, code: 0x4310, bytes: "1043" }
  - { fault: FCF1, code: 0x5000, bytes: "0050" }
  - { fault: InF9, code: 0x5210, bytes: "1052" }
  - { fault: EEF1, code: 0x5530, bytes: "3055" }
  - { fault: InF1, code: 0x6100, bytes: "0061" }
  - { fault: CFF, code: 0x6300, bytes: "0063" }
  - { fault: InF6, code: 0x7000, bytes: "0070" }
  - { fault: brF, code: 0x7110, bytes: "1071" }
  - { fault: LFF3, code: 0x7300, bytes: "0073" }
  - { fault: SPF, code: 0x7310, bytes: "1073" }
  - { fault: FbE, code: 0x7400, bytes: "0074" }
  - { fault: SLF1, code: 0x7510, bytes: "1075" }
  - { fault: CnF, code: 0x7520, bytes: "2075" }
  - { fault: SLF2, code: 0x7530, bytes: "3075" }
  - { fault: EPF1, code: 0x9000, bytes: "0090" }
  - { fault: tnF, code: 0xFF00, bytes: "00FF" }
  - { fault: bLF, code: 0xFF01, bytes: "01FF" }
  - { fault: SSF, code: 0xFF02, bytes: "02FF" }
  - { fault: ULF, code: 0xFF03, bytes: "03FF" }
  - { fault: dLF, code: 0xFF80, bytes: "80FF" }
nodes:
  drive: { model: atv32, id: 4 }
steps:
  - expect_boot
  - inject: { fault: trip, code: $fault }
  - any_order:
      - expect: { frame: "084#${bytes}010000000000", within: 50ms }
      - expect_none: { frame: "084#*", for: 5s }
  - read: { object: "2038:07", value: $code }
  - write: { object: controlword, value: fault_reset }
  - expect: { frame: "084#0000000000000000", within: 50ms }
