version: 2
name: 1500 rpm take ACC, and a reversal takes dEC and then ACC
source: "Altivar 71 Guide d'exploitation CANopen, PDO1, Affectation utilisateur"
tags: [motion]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 10, dEC: 20 } }
steps:
  - expect_boot
  - write: { object: "1800:01", value: 0x80000184 }
  - nmt: start
  - send: ["204#0600DC05", "204#0F00DC05"]
  - any_order:
      - expect_probe: { values: { speed: { min: 750 } }, after: 498ms, within: 502ms }
      - expect_probe: { values: { speed: 1500 }, after: 998ms, within: 1002ms }
  - send: "204#0F0012FD" # -750 rpm
  - any_order:
      - expect_probe: { values: { speed: { max: 0 } }, after: 1998ms, within: 2002ms }
      - expect_probe: { values: { speed: -750 }, after: 2498ms, within: 2502ms }
