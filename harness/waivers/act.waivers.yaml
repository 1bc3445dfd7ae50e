# Where the ACT model departs from the suite. The manual is Bonfiglioli Vectron ACTIVE, CANopen
# Communication module CM-CAN.
version: 1
waivers:
  - case: eds.standard-objects
    finding: ["6007:00 is u8", "603F:00 is i16"]
    reason: The manual gives 6007 and 603F these types.
  - case: eds.structure
    finding: but a count is u8
    reason: The manual makes a parameter's sub-index its data set, so sub-index 0 is a value and no count.
  - case: emcy.short-rpdo
    finding: no emergency
    reason: The manual's error codes do not include 0x8210. That the drive stays silent is assumed.
  - case: [cob-id.tpdo-locked, cob-id.rpdo-locked, cob-id.emcy-locked, cob-id.inhibit-time-locked]
    finding: is not aborted
    reason: It is assumed that an enabled PDO or emergency takes changes.
  - case: [drive.illegal-enable-when-disabled, drive.fault-reset-does-not-enable]
    finding: from Switch on disabled to Operation enabled
    reason: The manual lets 0x0F lead straight from Switch-on inhibit to Operation enabled.
  - case: mode.vl-halt
    finding: still turns
    reason: The manual gives bit 8 of the control word no function.
  - case: fault.abort-option-2
    finding: is in Switched on
    reason: The manual's option 2 is a switch-off by the stopping behaviour. That it ends in Switched on is assumed.
