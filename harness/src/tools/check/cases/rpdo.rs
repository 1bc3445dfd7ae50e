//! Receive PDOs: when their data takes effect.

use super::mapping;
use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "pdo.rpdo-event",
        "The data of an event-driven RPDO takes effect with no SYNC.",
        "Set-points reach the device this way.",
        |t| {
            let rpdo = t.started_rpdo(PdoSpec::EVENT)?;
            rpdo.values.into_iter().try_for_each(|value| t.deliver(&rpdo, value, "an RPDO"))
        },
    ),
    cia301(
        "pdo.rpdo-sync",
        "The data of a synchronous RPDO takes effect at the next SYNC, and not before.",
        "Axes that must move together get their set-points one after another.",
        |t| at_next_sync(t, &[1]),
    ),
    cia301(
        "pdo.rpdo-sync-any-type",
        "An RPDO of type 0 or 10 also takes effect at the next SYNC.",
        "For an RPDO the type is no divisor.",
        |t| {
            // The case is skipped only if the device takes neither type.
            let first = at_next_sync(t, &[0]);
            if !matches!(first, Ok(()) | Err(Skip(_))) {
                return first;
            }
            t.reset(NmtCommand::ResetNode)?;
            optional(at_next_sync(t, &[10]))?.map_or(first, Ok)
        },
    ),
    cia301(
        "pdo.rpdo-sync-latest",
        "Of two synchronous RPDOs before one SYNC, the later counts.",
        "The device would act on a set-point that was withdrawn.",
        |t| {
            let rpdo = t.started_rpdo(PdoSpec::EVERY_SYNC)?;
            let [first, second, _] = rpdo.values;
            t.send_rpdo(&rpdo, first)?;
            t.send_rpdo(&rpdo, second)?;
            t.sync_and_settle()?;
            t.require_value(rpdo.target, second, "after two RPDOs and a SYNC")
        },
    ),
    practice(
        "pdo.rpdo-sync-stale",
        "An RPDO that still waited for its SYNC when Operational was left never takes effect.",
        "A set-point from before a stop would act at the restart.",
        |t| {
            let rpdo = t.started_rpdo(PdoSpec::EVERY_SYNC)?;
            let [held, stale, _] = rpdo.values;
            t.send_rpdo(&rpdo, held)?;
            t.sync_and_settle()?;
            t.send_rpdo(&rpdo, stale)?;
            skip_if!(t.read(rpdo.target)? == stale, "the RPDO does not wait for its SYNC")?;
            t.nmt(NmtCommand::PreOperational)?;
            t.start()?;
            t.sync_and_settle()?;
            let taken = t.read(rpdo.target)? == stale;
            require!(!taken, "{} takes the old RPDO's value after the restart", rpdo.target)
        },
    ),
    cia301(
        "pdo.rpdo-too-short",
        "An RPDO with fewer bytes than are mapped is not processed.",
        "The missing bytes would be made up.",
        |t| ignored(t, "that is too short", one_byte_short),
    ),
    cia301(
        "pdo.rpdo-too-short-in-part",
        "Of an RPDO that is too short, not even the objects that fit are written.",
        "A control word would act without the set-point that belongs to it.",
        |t| {
            let slot = mapping::open_mapping(t, Receive)?;
            let [second, first] = mapping::pair(t, Receive)?;
            mapping::map(t, slot, &[first, second])?;
            let pdo = t.set_up(slot, PdoSpec::EVENT)?;
            let rpdo = t.rpdo_target(pdo, first.address)?;
            t.start()?;
            let part = t.rpdo_frame(&rpdo, rpdo.values[1]);
            t.send_and_settle(Frame::from_word(part.id(), part.word(), first.bits / 8))?;
            let taken = t.read(first.address)? == rpdo.values[1];
            require!(!taken, "{} takes its value from an RPDO that is too short", first.address)
        },
    ),
    cia301(
        "pdo.rpdo-too-long",
        "Of an RPDO with more bytes than are mapped, the first are used.",
        "One PDO may feed several nodes that each map a part.",
        |t| {
            let rpdo = t.working_rpdo()?;
            let value = rpdo.values[1];
            let length = rpdo.pdo.bytes();
            skip_if!(length == 8, "{} already has eight bytes", rpdo.pdo.slot)?;
            let word = t.rpdo_frame(&rpdo, value).word() | u64::MAX << (8 * length);
            t.send_and_settle(Frame::from_word(rpdo.pdo.id(), word, 8))?;
            t.require_value(rpdo.target, value, "after an RPDO that is too long")
        },
    ),
    cia301(
        "pdo.rpdo-remote-frame",
        "A remote frame on an RPDO's identifier changes nothing.",
        "It has a length but no data, and is meant for the PDO's producer.",
        |t| ignored(t, "sent as a remote frame", |it| Frame::remote(it.id(), it.dlc())),
    ),
    cia301(
        "pdo.rpdo-other-node",
        "An RPDO on another node's identifier changes nothing.",
        "An acceptance filter that is too wide moves two axes with one command.",
        |t| {
            ignored(t, "for another node", |it| {
                it.with_id(CanId::standard(it.id().value() as u16 ^ 1))
            })
        },
    ),
    cia301(
        "pdo.rpdo-disabled",
        "An RPDO with bit 31 of its COB-ID set is not processed.",
        "Its identifier may carry another node's data by now.",
        |t| {
            let rpdo = t.working_rpdo()?;
            t.disable(&rpdo.pdo)?;
            t.start()?;
            t.require_ignored(&rpdo, "that is disabled")
        },
    ),
    cia301(
        "pdo.rpdo-new-identifier",
        "An RPDO listens on the identifier that it was given, and no longer on the old one.",
        "Linking nodes to each other rests on it.",
        |t| {
            let mut rpdo = t.working_rpdo()?;
            t.nmt(NmtCommand::PreOperational)?;
            let id = CanId::standard(0x200 + u16::from(t.other_node(0).get()));
            let cob = t.move_cob_id(cob_id_of(rpdo.pdo.slot), id)?;
            t.start()?;
            t.require_ignored(&rpdo, "on the old identifier")?;
            rpdo.pdo.cob = cob;
            t.deliver(&rpdo, rpdo.values[2], "an RPDO on the new identifier")
        },
    ),
    cia301(
        "pdo.rpdo-dummy",
        "A dummy entry of a type that the EDS allows skips its bytes in an RPDO.",
        "It lets a node pick its part from a PDO that serves several.",
        |t| {
            let target = whole(t.rpdo_object()?);
            let dummy = |&index: &u16| {
                let bits = 8 * DataType::from_index(index)?.size()? as u8;
                let fits = index > 1 && bits + target.bits <= 64;
                fits.then_some(Mapping { address: Address::new(index, 0), bits })
            };
            let gap = t.eds.info.dummies.iter().find_map(dummy);
            let Some(gap) = gap else { skip!("the EDS allows no dummy entry") };
            let slot = mapping::open_mapping(t, Receive)?;
            mapping::install(t, slot, &[gap, target])
        },
    ),
];

fn at_next_sync(t: &mut Tester, types: &'static [u8]) -> CaseResult {
    let rpdo = t.started_rpdo(PdoSpec::of_type(types))?;
    for value in rpdo.values {
        t.send_rpdo(&rpdo, value)?;
        let early = t.read(rpdo.target)? == value;
        require!(!early, "{} changes before the SYNC", rpdo.target)?;
        t.sync_and_settle()?;
        t.require_value(rpdo.target, value, "after an RPDO and a SYNC")?;
    }
    Ok(())
}

fn ignored(t: &mut Tester, which: &str, spoil: fn(Frame) -> Frame) -> CaseResult {
    let rpdo = t.working_rpdo()?;
    t.send_and_settle(spoil(t.rpdo_frame(&rpdo, rpdo.values[1])))?;
    t.require_value(rpdo.target, rpdo.values[0], &format!("after an RPDO {which}"))
}
