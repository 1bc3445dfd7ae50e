version: 1
waivers:
  - case: [sdo.upload, drive.illegal-enable-when-disabled]
    finding: no finding has this text
    reason: It waives nothing.
