# Where the Lexium 23A model departs from the suite. The manual is LXM23A CANopen, Fieldbus protocol
# for servo drive, 0198441113938 V2.00.
version: 1
waivers:
  - case: emcy.short-rpdo
    finding: "0x8200"
    reason: The manual gives the code 0x8200 to each alarm for a PDO's content, and has no 0x8210.
  - case: [cob-id.tpdo-locked, cob-id.rpdo-locked, cob-id.inhibit-time-locked]
    finding: is not aborted
    reason: It is assumed that an enabled PDO takes changes.
  - case: mode.display
    finding: refuses 2 in 6060
    reason: The manual gives 0xEF for 6502, which claims velocity mode, but has no such mode for 6060.
