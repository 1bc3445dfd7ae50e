//! Identifiers that an object may not take, or not now.

use super::prelude::*;

const WHY_RESTRICTED: &str = "They belong to NMT, SDO and error control, or are reserved.";
const WHY_LOCKED: &str = "The standard has it disabled first, so that no frame goes astray.";

/// Both ends of each restricted range.
const RESTRICTED: [u16; 13] =
    [0x000, 0x001, 0x07F, 0x101, 0x180, 0x581, 0x5FF, 0x601, 0x67F, 0x6E0, 0x6FF, 0x701, 0x7FF];

pub(super) const CASES: &[Case] = &[
    cia301(
        "cob-id.tpdo-restricted",
        "A TPDO cannot be enabled on a restricted identifier.",
        WHY_RESTRICTED,
        |t| first_pdo(t, Transmit).and_then(|address| restricted(t, address)),
    ),
    cia301(
        "cob-id.rpdo-restricted",
        "An RPDO cannot be enabled on a restricted identifier.",
        WHY_RESTRICTED,
        |t| first_pdo(t, Receive).and_then(|address| restricted(t, address)),
    ),
    cia301(
        "cob-id.sync-restricted",
        "1005 refuses a restricted identifier.",
        WHY_RESTRICTED,
        |t| restricted(t, SYNC_COB_ID),
    ),
    cia301(
        "cob-id.time-restricted",
        "1012 refuses a restricted identifier.",
        WHY_RESTRICTED,
        |t| restricted(t, TIME_COB_ID),
    ),
    cia301(
        "cob-id.emcy-restricted",
        "1014 cannot be enabled on a restricted identifier.",
        WHY_RESTRICTED,
        |t| restricted(t, EMCY_COB_ID),
    ),
    cia301(
        "cob-id.defaults-unrestricted",
        "No enabled PDO starts on a restricted identifier, nor two TPDOs on the same.",
        "It would collide with other traffic as soon as the device is started.",
        |t| {
            let mut taken = Vec::new();
            for slot in t.every_pdo()? {
                let cob = t.read_cob_id(cob_id_of(slot))?;
                let id = cob.can_id();
                let sends = slot.direction() == Transmit;
                if cob.enabled() && (cob.restricted() || sends && taken.contains(&id)) {
                    t.note(format!("{slot} is enabled on {id}"));
                }
                taken.extend((cob.enabled() && sends).then_some(id));
            }
            Ok(())
        },
    ),
    cia301(
        "cob-id.tpdo-locked",
        "Changing the identifier of an enabled TPDO is aborted.",
        WHY_LOCKED,
        |t| first_pdo(t, Transmit).and_then(|address| locked(t, address)),
    ),
    cia301(
        "cob-id.rpdo-locked",
        "Changing the identifier of an enabled RPDO is aborted.",
        WHY_LOCKED,
        |t| first_pdo(t, Receive).and_then(|address| locked(t, address)),
    ),
    cia301(
        "cob-id.emcy-locked",
        "Changing the identifier in 1014 while it is enabled is aborted.",
        WHY_LOCKED,
        |t| locked(t, EMCY_COB_ID),
    ),
    cia301(
        "cob-id.inhibit-time-locked",
        "Changing the inhibit time of an enabled TPDO is aborted.",
        "The standard has it disabled first, since the time may be running.",
        |t| {
            let pdo = t.tpdo(PdoSpec { inhibit: 100, ..PdoSpec::EVENT })?;
            t.eds.need_writable(cob_id_of(pdo.slot))?;
            t.refuses(pdo.slot.communication(pdo_sub::INHIBIT_TIME), 2000, LOCKED)
        },
    ),
];

/// The COB-ID of a PDO that is mapped and enabled.
fn first_pdo(t: &mut Tester, direction: Direction) -> CaseResult<Address> {
    let pdo = t.any_pdo(direction, PdoSpec::of_type(&[255, 254, 1]))?;
    Ok(cob_id_of(pdo.slot))
}

fn restricted(t: &mut Tester, address: Address) -> CaseResult {
    t.eds.need_writable(address)?;
    let before = t.read_cob_id(address)?;
    let switched = !matches!(address, SYNC_COB_ID | TIME_COB_ID);
    // For TIME, bit 31 makes the device a consumer.
    let flags = if address == TIME_COB_ID { CobId(1 << 31) } else { before.with_enabled(true) };
    let own = [t.node.sdo_request(), t.node.sdo_response(), t.node.error_control()];
    let mut taken = Vec::new();
    for id in RESTRICTED.map(CanId::standard).into_iter().filter(|id| !own.contains(id)) {
        if switched {
            t.switch(address, false)?;
        }
        match t.try_write(address, flags.with_can_id(id).0.into())? {
            Confirmed(()) => taken.push(id),
            Aborted(code) => require_code(code, LOCKED, &format!("the identifier {id}"))?,
        }
    }
    require!(taken.is_empty(), "{address} takes the restricted identifiers {taken:?}")
}

fn locked(t: &mut Tester, address: Address) -> CaseResult {
    t.eds.need_writable(address)?;
    let cob = t.switch(address, true)?;
    // The same function code with another node id.
    let other = cob.can_id().value() as u16 & !0x7F | u16::from(t.other_node(0).get());
    t.refuses(address, cob.with_can_id(CanId::standard(other)).0.into(), LOCKED)
}
