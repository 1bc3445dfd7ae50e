version: 2
name: With factory settings the bus can read but not command
source: ATV32 CANopen manual S1A28699, Drive Configuration, Command Configuration
tags: [atv32, channels]
nodes:
  drive: { model: atv32, id: 4, factory: true }
steps:
  - expect_boot
  - nmt: start
  - send: ["204#0600B004", "204#0F00B004"]
  - expect_probe: { values: { speed: 0 }, for: 200ms }
  - read: { values: { remote: false } }
  - write: { object: Fr1, value: CAn }
  - pdo: { values: { controlword: shutdown } }
  - state: { to: operation_enabled, via: pdo }
  - expect_probe: { values: { speed: { min: 50 } }, within: 200ms }
