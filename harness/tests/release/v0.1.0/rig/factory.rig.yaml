version: 1
nodes:
  "4": { factory: true, reset: power_cycle, power_cycle: { begin: [relay, "off"], end: [relay, "on"] } }
