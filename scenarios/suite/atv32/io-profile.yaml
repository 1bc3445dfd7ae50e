version: 2
name: In the I/O profile single bits run, reverse and reset
source: ATV32 CANopen manual S1A28699, Configuration of the Drive for Operation in I/O Profile
tags: [atv32, channels]
nodes:
  drive:
    model: atv32
    id: 4
    factory: true
    params: { ACC: 1, dEC: 1, Fr1: CAn, CHCF: IO, Cd1: CAn, Frd: Cd00, rrS: Cd01, rSF: Cd07 }
steps:
  - expect_boot
  - nmt: start
  - send: ["204#00005802", "204#01005802"]
  - expect_pdo: { values: { vl_velocity_actual: 600 } }
  - send: "204#02005802"
  - expect_pdo: { values: { vl_velocity_actual: -600 } }
  - send: "204#00005802"
  - expect_pdo: { values: { vl_velocity_actual: 0 } }
  - inject: { fault: trip, code: OHF }
  - expect_emcy: 0x4210
  - send: "204#80005802"
  - expect_emcy: 0
