version: 1
name: A copy of a built-in profile is a profile
source: canrig 0.1.0
tags: [timing, canopen]
matrix:
  - { model: atv32, mode: 2, target: vl_target_velocity, actual: vl_velocity_actual }
  - { model: atv71, mode: 2, target: vl_target_velocity, actual: vl_velocity_actual }
  - { model: act, mode: 2, target: vl_target_velocity, actual: vl_velocity_actual }
  - { model: lxm23a, mode: 3, target: target_velocity, actual: "606C" }
nodes:
  drive: { profile: "../profiles/builtin/${model}.yaml", id: 4 }
steps:
  - include: { file: drive.steps.yaml, with: { speed: 300 } }
