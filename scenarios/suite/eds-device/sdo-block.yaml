version: 2
name: A domain goes both ways in blocks
source: "CiA 301, 7.2.4 SDO"
tags: [sdo, block]
nodes:
  unit: { eds: dosing-unit.eds, id: 4 }
steps:
  - expect_boot
  - write: { object: Recipe, mode: block, value: "hex:000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F2021222324252627" }
  - read: { object: Recipe, mode: block, block_size: 4, value: "hex:000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F2021222324252627" }
