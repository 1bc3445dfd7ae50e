version: 1
waivers:
  - case: drive.illegal-enable-when-disabled
    finding: [goes from switch on disabled]
    reason: The drive takes a short cut.
