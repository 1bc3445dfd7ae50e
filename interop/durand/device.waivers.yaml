# What `canrig check` finds in durand 0.5.0. Each reason names the place in its source.
version: 1
waivers:
  - case: eds.file-format
    finding: [no bit rate is supported, "`0.0` of 1015:00"]
    reason: DeviceInfo has no bit rate unless the application sets one, and EMCYProducer starts 1015 as a float.
  - case: eds.structure
    finding: in an array of u32
    reason: eds.py writes the object types of records and arrays the wrong way round.
  - case: od.defaults
    finding: ["1800:01", "1801:01", "1802:01", "1803:01"]
    reason: EDS.replace_node_id writes a TPDO's COB-ID without the bit 30 that it has.
  - case: [od.hidden-sub-indices, sdo.read-sub-index-of-variable, sdo.write-missing-sub-index]
    reason: ObjectDictionary.lookup ignores the sub-index of a variable.
  - case: sdo.extended-frame
    reason: NodeListener looks a frame up by its number alone, as firmware.py therefore does.
  - case: sdo.reset-ends-transfer
    reason: SDOServer._update_node only drops and renews its subscription.
  - case: sdo.block-sequence-invalid
    finding: is not aborted
    reason: UploadManager.upload_sub_block skips as many segments as the client confirms.
  - case: [pdo.tpdo-type-n, pdo.tpdo-type-240]
    reason: SyncHandler._on_sync never sets its counter back, so every SYNC after the nth sends.
  - case: [pdo.tpdo-type-252, pdo.tpdo-type-253, pdo.tpdo-reserved-types, pdo.rpdo-reserved-types]
    reason: PDOBase takes any transmission type, and NodeListener drops remote frames.
  - case: [pdo.tpdo-new-identifier, pdo.tpdo-extended-identifier, pdo.rpdo-new-identifier]
    reason: PDOBase._update_nmt_state puts the first four PDOs back on their default identifiers at each start.
  - case: pdo.rpdo-sync-stale
    reason: RPDO._deactivate_mapping keeps _synced_msg.
  - case: pdo.rpdo-too-long
    reason: RPDO._activate_mapping requires exactly the mapped length.
  - case:
      - pdo.tpdo-map-missing-object
      - pdo.rpdo-map-missing-object
      - pdo.tpdo-map-unmappable-object
      - pdo.rpdo-map-unmappable-object
      - pdo.tpdo-map-too-many-bits
      - pdo.rpdo-map-too-many-bits
      - pdo.tpdo-map-too-long
      - pdo.rpdo-map-too-long
      - pdo.tpdo-map-count-too-high
      - pdo.rpdo-map-count-too-high
    reason: PDOBase._downloaded_map_length checks nothing.
  - case: [pdo.tpdo-map-while-in-use, pdo.rpdo-map-while-in-use]
    reason: Mapping entries can always be written, and are read only when the count is.
  - case: [sync.new-identifier, sync.old-identifier]
    reason: SyncConsumer._update_cob_id passes remove_subscription an argument that it does not take, and stops there.
  - case: emcy.format
    finding: "register is 0x00"
    reason: RPDO raises 0x8210 with an error register of 0.
  - case:
      - nmt.reset-communication-values
      - nmt.reset-communication-pdos
      - nmt.reset-node-values
      - nmt.reset-node-application
    reason: NMTSlave.handle_msg changes the state for a reset, and nothing sets the objects back.
  - case:
      - cob-id.tpdo-restricted
      - cob-id.rpdo-restricted
      - cob-id.sync-restricted
      - cob-id.emcy-restricted
      - cob-id.tpdo-locked
      - cob-id.rpdo-locked
      - cob-id.emcy-locked
      - cob-id.inhibit-time-locked
    reason: These entries are plain variables with no check on a write.
