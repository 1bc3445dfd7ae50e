version: 1
name: Each invariant is broken
matrix:
  invariant:
    - never: "584#*"
    - whenever: { frame: "604#*", expect: "584#*", within: 10us }
    - always: { values: { ACC: 31 } }
nodes:
  drive: { model: atv32, id: 4 }
invariants: [$invariant]
steps:
  - expect_boot
  - read: ACC
  - wait: 10ms
