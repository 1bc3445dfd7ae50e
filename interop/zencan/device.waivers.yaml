# What `canrig check` finds in zencan-node 0.0.5. Each reason names the place in its source.
version: 1
waivers:
  - case: sdo.download-without-size
    finding: data too long
    reason: SdoState::idle takes 4 - n bytes whether or not the size bit is set.
  - case: sdo.unknown-command
    finding: is not answered
    reason: SdoComms::handle_req drops a request that it cannot parse.
  - case: [sdo.abort-not-answered, sdo.block-upload-end]
    reason: SdoState::idle answers all but the start of a transfer with an abort, and upload_block goes idle before the client's last frame.
  - case: sdo.block-sequence-invalid
    finding: is not aborted
    reason: SdoState::upload_block sends the block again for any sequence number but the last.
  - case: [pdo.tpdo-type-252, pdo.tpdo-type-253, pdo.tpdo-reserved-types, pdo.rpdo-reserved-types]
    reason: PdoTransmissionTypeSubObject::write takes any value, and nothing answers a remote frame.
  - case: [pdo.rpdo-sync, pdo.rpdo-sync-any-type]
    finding: changes before the SYNC
    reason: Node::process stores every RPDO at once, and has a TODO for SYNC.
  - case: pdo.rpdo-too-short-in-part
    reason: Pdo::store_pdo_data writes objects until the data runs out.
  - case: [pdo.tpdo-map-unmappable-object, pdo.rpdo-map-unmappable-object]
    finding: "takes a mapping of 1000:00"
    reason: Pdo::try_create_mapping_entry looks at an object's size, and not at whether it may be mapped.
  - case:
      - pdo.tpdo-map-too-long
      - pdo.rpdo-map-too-long
      - pdo.tpdo-map-count-too-high
      - pdo.rpdo-map-count-too-high
    reason: PdoMappingObject::write takes any count.
  - case: sync.object-present
    reason: NodeMbox::store_message has the SYNC identifier as a constant, and there is no 1005.
  - case: state.stopped-no-sdo
    finding: is sent in Stopped
    reason: Node::process runs the SDO server in every state.
  - case: [nmt.reset-node, nmt.reset-communication, nmt.boot-up-at-power-on]
    finding: no boot-up comes
    reason: Node::process enters Pre-operational before boot_up, which then sends 7F for 00.
  - case: nmt.reset-node-application
    reason: Node::reset_app resets only the PDO parameters, and has a TODO for the other objects.
  - case: [cob-id.tpdo-restricted, cob-id.rpdo-restricted, cob-id.tpdo-locked, cob-id.rpdo-locked]
    reason: PdoCobSubObject::write takes any identifier in Pre-operational.
  - case: store.wrong-signature
    finding: "0x06040043"
    reason: StorageCommandObject::write aborts with this code, where the standard has 0x0800002x.
  - case: [store.survives-reset, store.survives-power-cycle, store.only-on-command]
    finding: refuses its signature
    reason: SAVE_CMD is 0x73617665, which is `evas` on the wire.
