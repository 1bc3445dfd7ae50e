version: 2
name: The extended PDO1 examples carry a torque of 50 %
source: "Altivar 71 Guide d'exploitation CANopen, PDO1, Affectation par défaut étendue"
tags: [pdo, torque, example]
nodes:
  drive: { model: atv71, id: 4, params: { ACC: 2, dEC: 10, tSS: YES, trP: 10 } }
steps:
  - expect_boot
  - map_pdo: { pdo: rpdo1, objects: [CMD, LFRD, LTR] }
  - map_pdo: { pdo: tpdo1, objects: [ETA, RFRD, OTR] }
  - nmt: start
  - send: ["204#0600B004F401", "204#0F00B004F401"]
  - expect: { frame: "184#3706B004F401", within: 250ms }
  - send: "204#0F00DC05F401"
  - expect: { frame: "184#3706DC05F401", within: 100ms }
