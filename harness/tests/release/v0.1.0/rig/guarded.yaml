version: 1
matrix:
  - { case: harmless, profile: builtin/atv32, params: {}, step: { write: { object: "5FFF:01", type: u8, value: 1, abort: any } } }
  - { case: stored, profile: device.profile, params: {}, step: { write: { object: level, value: 9 } } }
  - { case: starts, profile: device.profile, params: {}, step: { write: { object: "2006", value: 1 } } }
  - { case: listed, profile: builtin/atv32, params: {}, step: { write: { object: CHCF, value: SEP } } }
  - { case: io-profile, profile: builtin/atv32, params: { CHCF: IO }, step: { write: { object: controlword, value: 2 } } }
  - { case: shutdown, profile: builtin/atv32, params: {}, step: { write: { object: controlword, value: 6 } } }
nodes:
  drive: { profile: "../profiles/${profile}.yaml", id: 4, params: $params }
steps:
  - expect_boot
  - $step
