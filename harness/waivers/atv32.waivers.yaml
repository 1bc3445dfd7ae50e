# Where the Altivar 32 model departs from the suite. The manual is the Altivar 32 CANopen
# communication manual S1A28699.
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
    reason: The manual's emergency codes do not include 0x8210. That the drive stays silent is assumed.
  - case: [cob-id.tpdo-locked, cob-id.rpdo-locked, cob-id.inhibit-time-locked]
    finding: is not aborted
    reason: The manual sets no order for PDO changes, so it is assumed that an enabled PDO takes them.
  - case: store.advertised
    reason: The manual gives 0 as the value of 1010:01, and describes the entry as saving all parameters.
