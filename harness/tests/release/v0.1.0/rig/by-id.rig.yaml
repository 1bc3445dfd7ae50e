version: 1
nodes:
  "4": { model: atv32 }
