version: 1
nodes:
  drive: { model: atv32 }
