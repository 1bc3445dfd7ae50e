# Where the Altivar 71 model departs from the suite. The manual is the Altivar 71 Guide
# d'exploitation CANopen.
version: 1
waivers:
  - case:
      - sdo.write-too-long
      - sdo.write-too-short
      - sdo.download-more-than-stated
      - sdo.download-less-than-stated
    finding: "0x06010000"
    reason: The manual's abort codes have none for a wrong length. That the drive sends this one is assumed.
  - case: emcy.short-rpdo
    finding: no emergency
    reason: The manual does not mention 0x8210. That the drive stays silent is assumed.
  - case: cob-id.inhibit-time-locked
    finding: is not aborted
    reason: The manual sets no order for PDO changes, so it is assumed that an enabled PDO takes them.
  - case: fault.bus-off-recovery
    reason: The manual says that the drive must be restarted after a bus-off.
