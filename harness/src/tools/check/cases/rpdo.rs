//! Receive PDOs: when their data takes effect.

use canrig_wire::canopen::Mapping;

use super::mapping;
use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "pdo.rpdo-event",
        "The data of an event-driven RPDO takes effect with no SYNC.",
        "Set-points reach the device this way.",
        |t| {
            let inlet = t.rpdo(Setup::EVENT)?;
            t.start()?;
            inlet.values.into_iter().try_for_each(|value| {
                t.put(&inlet, value)?;
                t.require_value(inlet.target, value, "after an RPDO")
            })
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
            let first = attempt(at_next_sync(t, &[0]))?;
            t.reset(NmtCommand::ResetNode)?;
            attempt(at_next_sync(t, &[10]))?.or(first).map_err(Stop::Skip)
        },
    ),
    cia301(
        "pdo.rpdo-sync-latest",
        "Of two synchronous RPDOs before one SYNC, the later counts.",
        "The device would act on a set-point that was withdrawn.",
        |t| {
            let inlet = t.rpdo(Setup::kind(&[1]))?;
            t.start()?;
            let [first, second, _] = inlet.values;
            t.put(&inlet, first)?;
            t.put(&inlet, second)?;
            t.sync_and_settle()?;
            t.require_value(inlet.target, second, "after two RPDOs and a SYNC")
        },
    ),
    practice(
        "pdo.rpdo-sync-stale",
        "An RPDO that still waited for its SYNC when Operational was left never takes effect.",
        "A set-point from before a stop would act at the restart.",
        |t| {
            let inlet = t.rpdo(Setup::kind(&[1]))?;
            t.start()?;
            let [held, stale, _] = inlet.values;
            t.put(&inlet, held)?;
            t.sync_and_settle()?;
            t.put(&inlet, stale)?;
            if t.read(inlet.target)? == stale {
                skip!("the RPDO does not wait for its SYNC");
            }
            t.nmt(NmtCommand::PreOperational)?;
            t.start()?;
            t.sync_and_settle()?;
            let taken = t.read(inlet.target)? == stale;
            require!(!taken, "{} takes the old RPDO's value after the restart", inlet.target);
            Ok(())
        },
    ),
    cia301(
        "pdo.rpdo-too-short",
        "An RPDO with fewer bytes than are mapped is not processed.",
        "The missing bytes would be made up.",
        |t| {
            ignored(t, "that is too short", |it| Frame::from_word(it.id(), it.word(), it.dlc() - 1))
        },
    ),
    cia301(
        "pdo.rpdo-too-short-in-part",
        "Of an RPDO that is too short, not even the objects that fit are written.",
        "A control word would act without the set-point that belongs to it.",
        |t| {
            let (slot, [second, first]) =
                (mapping::opened(t, Receive)?, mapping::pair(t, Receive)?);
            mapping::map(t, slot, &[first, second])?;
            let inlet = t.set_up(slot, Setup::EVENT).and_then(|pdo| t.inlet(pdo, first.address))?;
            t.start()?;
            let part = t.carrying(&inlet, inlet.values[1]);
            t.send(Frame::from_word(part.id(), part.word(), first.bits / 8))?;
            t.settle()?;
            let taken = t.read(first.address)? == inlet.values[1];
            require!(!taken, "{} takes its value from an RPDO that is too short", first.address);
            Ok(())
        },
    ),
    cia301(
        "pdo.rpdo-too-long",
        "Of an RPDO with more bytes than are mapped, the first are used.",
        "One PDO may feed several nodes that each map a part.",
        |t| {
            let inlet = t.working_rpdo()?;
            let (value, length) = (inlet.values[1], inlet.pdo.bytes());
            if length == 8 {
                skip!("{} already has eight bytes", inlet.pdo.slot);
            }
            let filler = u64::MAX << (8 * length);
            t.send(Frame::from_word(inlet.pdo.id(), t.carrying(&inlet, value).word() | filler, 8))?;
            t.settle()?;
            t.require_value(inlet.target, value, "after an RPDO that is too long")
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
            let inlet = t.working_rpdo()?;
            let address = t.claims.settable(inlet.pdo.slot.communication(sub::COB_ID))?.address;
            t.nmt(NmtCommand::PreOperational)?;
            t.write(address, inlet.pdo.cob.with_enabled(false).0.into())?;
            t.start()?;
            t.require_ignored(&inlet, "that is disabled")
        },
    ),
    cia301(
        "pdo.rpdo-new-identifier",
        "An RPDO listens on the identifier that it was given, and no longer on the old one.",
        "Linking nodes to each other rests on it.",
        |t| {
            let mut inlet = t.working_rpdo()?;
            t.nmt(NmtCommand::PreOperational)?;
            let id = CanId::standard(0x200 + u16::from(t.stranger(0).get()));
            let cob = t.move_cob_id(inlet.pdo.slot.communication(sub::COB_ID), id)?;
            t.start()?;
            t.require_ignored(&inlet, "on the old identifier")?;
            inlet.pdo.cob = cob;
            t.put(&inlet, inlet.values[2])?;
            t.require_value(inlet.target, inlet.values[2], "after an RPDO on the new identifier")
        },
    ),
    cia301(
        "pdo.rpdo-dummy",
        "A dummy entry of a type that the EDS allows skips its bytes in an RPDO.",
        "It lets a node pick its part from a PDO that serves several.",
        |t| {
            let target = whole(t.sink()?);
            let dummies = t.claims.info.dummies.iter().filter(|index| **index > 1);
            let Some(gap) = dummies
                .filter_map(|index| Some((*index, 8 * DataType::from_index(*index)?.size()? as u8)))
                .map(|(index, bits)| Mapping { address: Address::new(index, 0), bits })
                .find(|gap| gap.bits + target.bits <= 64)
            else {
                skip!("the EDS allows no dummy entry");
            };
            let slot = mapping::opened(t, Receive)?;

            mapping::install(t, slot, &[gap, target])
        },
    ),
];

fn at_next_sync(t: &mut Tester, kinds: &'static [u8]) -> Step {
    let inlet = t.rpdo(Setup::kind(kinds))?;
    t.start()?;
    for value in inlet.values {
        t.put(&inlet, value)?;
        let early = t.read(inlet.target)? == value;
        require!(!early, "{} changes before the SYNC", inlet.target);
        t.sync_and_settle()?;
        t.require_value(inlet.target, value, "after an RPDO and a SYNC")?;
    }
    Ok(())
}

fn ignored(t: &mut Tester, which: &str, spoil: fn(Frame) -> Frame) -> Step {
    let inlet = t.working_rpdo()?;
    t.send(spoil(t.carrying(&inlet, inlet.values[1])))?;
    t.settle()?;
    t.require_value(inlet.target, inlet.values[0], &format!("after an RPDO {which}"))
}
