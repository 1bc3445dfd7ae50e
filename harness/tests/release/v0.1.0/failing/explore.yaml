version: 1
name: Any emergency breaks the invariant
nodes:
  drive: { model: atv32, id: 4 }
invariants:
  - never: "084#*"
steps:
  - expect_boot
