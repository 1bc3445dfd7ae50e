# An Altivar 32 as one machine has it: slower ramps, and a fallback speed if the master is lost.
version: 1
name: pump
title: Altivar 32 on a coolant pump
extends: atv32

objects:
  "203C:02": { commissioned: 50 }   # ACC
  "203C:03": { commissioned: 80 }   # dEC
  "2028:0C": { commissioned: LFF }  # COL
  "2028:51": { commissioned: 300 }  # LFF
