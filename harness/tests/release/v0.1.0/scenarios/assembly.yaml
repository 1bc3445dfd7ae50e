version: 1
name: The parameter CIOA of a copied profile tells the steps the assembly
nodes:
  drive: { profile: ../profiles/builtin/atv32-devicenet.yaml, id: 9, params: { CIOA: "100" } }
steps:
  - allocate: { connections: [explicit, poll], packet_rate: 100ms }
  - poll: 50ms
  - set_outputs: { controlword: 6 }
