//! Transmit PDOs: what they carry, and what makes them go.

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "pdo.tpdo-length",
        "Each TPDO is as long as its mapping.",
        "A consumer discards a PDO that is too short, and may report one too long.",
        |t| {
            t.tpdo(Setup::PROMPTED)?;
            for slot in t.claims.pdos(Transmit)?.into_iter().take(16) {
                let Ok(pdo) = attempt(t.set_up(slot, Setup::PROMPTED))? else { continue };
                let (frame, due) = (t.sample(&pdo)?, pdo.bytes());
                if frame.dlc() != due {
                    t.note(format!("{slot} has {} bytes, but its mapping has {due}", frame.dlc()));
                }
                t.nmt(NmtCommand::PreOperational)?;
            }
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-data",
        "A TPDO carries the present value of the mapped object, low byte first.",
        "The master controls the machine by it.",
        |t| {
            let (pdo, knob) = t.tpdo_with_knob(Setup::PROMPTED)?;
            t.start()?;
            for position in [1, 0] {
                let value = t.turn(&knob, position)?;
                let frame = t.sample(&pdo)?;
                let carried = pdo.field(knob.address, &frame) & knob.mask;
                require!(carried == value, "{frame} has {carried:#X} where {value:#X} is due");
            }
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-type-1",
        "Type 1 is sent once after every SYNC.",
        "Cyclic control needs one fresh sample a cycle.",
        |t| every_nth_sync(t, &[1]),
    ),
    cia301(
        "pdo.tpdo-type-n",
        "Type 3 is sent after every third SYNC.",
        "The bus load is planned with these divisors.",
        |t| every_nth_sync(t, &[3]),
    ),
    cia301(
        "pdo.tpdo-type-240",
        "Type 240, the highest synchronous one, is sent after every 240th SYNC.",
        "It lies next to the reserved types, and overflows a signed byte.",
        |t| every_nth_sync(t, &[240]),
    ),
    cia301(
        "pdo.tpdo-waits-for-sync",
        "A synchronous TPDO is not sent without a SYNC, even when its data changes.",
        "Samples would not belong to one moment.",
        |t| only_on_demand(t, Setup::kind(&[1]), "without a SYNC"),
    ),
    cia301(
        "pdo.tpdo-sync-ignores-timer",
        "The event timer does not send a synchronous TPDO.",
        "The timer applies to types 254 and 255 only.",
        |t| {
            only_on_demand(
                t,
                Setup { timer: 100, timer_anyway: true, ..Setup::kind(&[1]) },
                "without a SYNC",
            )
        },
    ),
    cia301(
        "pdo.tpdo-type-0-waits",
        "Type 0 is not sent without a SYNC.",
        "A change only marks it for the next SYNC.",
        |t| only_on_demand(t, Setup::kind(&[0]), "without a SYNC"),
    ),
    cia301(
        "pdo.tpdo-type-0",
        "Type 0 is sent at the SYNC after a change, and not at every SYNC.",
        "It is chosen to keep unchanged data off the bus.",
        |t| {
            let (pdo, knob) = t.tpdo_with_knob(Setup::kind(&[0]))?;
            t.start()?;
            t.turn(&knob, 0)?;
            t.after_syncs(&pdo, 2, t.limits.reaction)?;
            t.turn(&knob, 1)?;
            let frames = t.after_syncs(&pdo, 5, t.limits.reaction)?;
            if frames[0].is_empty() {
                return Err(knob.no_event(&pdo));
            }
            let unchanged = frames.iter().all(|sent| *sent == frames[0]);
            match unchanged {
                true => {
                    Err(knob.objection(format!("{} repeats the same data at every SYNC", pdo.slot)))
                }
                false => Ok(()),
            }
        },
    ),
    cia301(
        "pdo.tpdo-type-252",
        "Type 252 answers a remote request with the data of the last SYNC.",
        "The master fetches samples of one moment at its own pace.",
        |t| {
            let (pdo, knob) = t.tpdo_with_knob(Setup::remote(&[252]))?;
            t.start()?;
            let sampled = t.turn(&knob, 1)?;
            let sent = t.after_syncs(&pdo, 1, t.limits.reaction)?;
            require!(sent[0].is_empty(), "{} is sent at a SYNC with no request", pdo.slot);
            t.turn(&knob, 0)?;
            let carried = pdo.field(knob.address, &t.request(&pdo)?) & knob.mask;
            require!(carried == sampled, "it has {carried:#X}; at the SYNC it was {sampled:#X}");
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-type-253",
        "Type 253 answers each remote request.",
        "The master polls it.",
        |t| {
            let pdo = t.tpdo(Setup::remote(&[253]))?;
            t.start()?;
            (0..3).try_for_each(|_| t.request(&pdo).map(drop))
        },
    ),
    cia301(
        "pdo.tpdo-type-253-waits",
        "Type 253 is not sent without a remote request.",
        "It is chosen to leave the bus to the master.",
        |t| only_on_demand(t, Setup::remote(&[253]), "without a request"),
    ),
    cia301(
        "pdo.tpdo-remote-forbidden",
        "A TPDO with bit 30 of its COB-ID set does not answer a remote request.",
        "The bit is how a master keeps others from triggering it.",
        |t| {
            let pdo = t.tpdo(Setup { remote: Some(false), ..Setup::kind(&[1]) })?;
            t.start()?;
            let since = t.now();
            t.send(Frame::remote(pdo.id(), pdo.bytes()))?;
            t.settle()?;
            t.require_none(pdo.id(), since, "for a remote request")
        },
    ),
    cia301(
        "pdo.tpdo-on-change",
        "An event-driven TPDO is sent when its data changes.",
        "The master learns of a drive's new state in no other way.",
        |t| {
            let (pdo, knob) = t.tpdo_with_knob(Setup::EVENT)?;
            t.start()?;
            t.turn(&knob, 0)?;
            t.wait(pdo.inhibit + t.limits.reaction)?;
            let since = t.now();
            let value = t.turn(&knob, 1)?;
            t.wait(pdo.inhibit + t.limits.reaction)?;
            let sent = t.seen(pdo.id(), since);
            let Some(Seen { frame, .. }) = sent.last() else { return Err(knob.no_event(&pdo)) };
            let carried = pdo.field(knob.address, frame) & knob.mask;
            require!(carried == value, "{frame} has {carried:#X} where {value:#X} is due");
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-type-254-timer",
        "Type 254 is sent whenever its event timer runs out.",
        "Consumers take its absence for a failure.",
        |t| on_timer(t, Setup { kinds: &[254], ..Setup::TIMED }).map(drop),
    ),
    cia301(
        "pdo.tpdo-type-255-timer",
        "Type 255 is sent whenever its event timer runs out.",
        "Consumers take its absence for a failure.",
        |t| on_timer(t, Setup { kinds: &[255], ..Setup::TIMED }).map(drop),
    ),
    cia301(
        "pdo.tpdo-timer-off",
        "An event timer of 0 stops the periodic sending.",
        "The bus load is planned without it.",
        |t| {
            let pdo = on_timer(t, Setup::TIMED)?;
            t.nmt(NmtCommand::PreOperational)?;
            let pdo = t.set_up(pdo.slot, Setup::EVENT)?;
            if pdo.timer != Duration::ZERO {
                skip!("the device refuses an event timer of 0");
            }
            t.start()?;
            let sent = t.listen(pdo.id(), ms(600))?;
            let repeats = sent.windows(2).filter(|pair| pair[0].frame == pair[1].frame).count();
            require!(repeats < 3, "{} goes on repeating the same data", pdo.slot);
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-event-ignores-sync",
        "SYNC does not send an event-driven TPDO.",
        "Each SYNC would add frames that nobody planned for.",
        |t| {
            let pdo = t.tpdo(Setup::EVENT)?;
            t.take_over_sync()?;
            t.start()?;
            let sent = t.after_syncs(&pdo, 5, t.limits.reaction)?;
            let each_time = sent.iter().all(|frames| !frames.is_empty());
            let by_itself = t.listen(pdo.id(), t.limits.reaction * 5)?.len();
            require!(!each_time || by_itself > 0, "{} is sent after every SYNC", pdo.slot);
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-disabled",
        "A TPDO with bit 31 of its COB-ID set is not sent.",
        "Its identifier may belong to another node by now.",
        |t| {
            let pdo = t.working_tpdo()?;
            let address = t.claims.settable(pdo.slot.communication(sub::COB_ID))?.address;
            t.nmt(NmtCommand::PreOperational)?;
            t.write(address, pdo.cob.with_enabled(false).0.into())?;
            let since = t.now();
            t.start()?;
            t.prompt(&pdo)?;
            t.require_none(pdo.id(), since, "though it is disabled")
        },
    ),
    cia301(
        "pdo.tpdo-new-identifier",
        "A TPDO is sent on the identifier that it was given, and no longer on the old one.",
        "Linking nodes to each other rests on it.",
        |t| moved(t, CanId::standard(0x180 + u16::from(t.stranger(0).get()))),
    ),
    cia301(
        "pdo.tpdo-extended-identifier",
        "A 29-bit identifier is either refused or used.",
        "Cut to 11 bits, it collides with another node's.",
        |t| moved(t, CanId::extended(0x0012_0180 + u32::from(t.stranger(0).get()))),
    ),
];

fn every_nth_sync(t: &mut Tester, kinds: &'static [u8; 1]) -> Step {
    let (pdo, divisor) = (t.tpdo(Setup::kind(kinds))?, usize::from(kinds[0]));
    t.start()?;
    // Where the count starts is open, so only the distances are compared.
    let (gap, leeway) = if divisor > 10 { (ms(10), 1) } else { (t.limits.reaction, 0) };
    let sent = t.after_syncs(&pdo, 2 * divisor + 4, gap + pdo.inhibit / divisor as u64)?;
    let places: Vec<usize> = (1..)
        .zip(&sent)
        .flat_map(|(place, frames)| std::iter::repeat_n(place, frames.len()))
        .collect();
    let (Some(first), Some(last)) = (places.first(), places.last()) else {
        fail!("{} is not sent in {} SYNCs", pdo.slot, sent.len());
    };
    let even = places.windows(2).all(|pair| (pair[1] - pair[0]).abs_diff(divisor) <= leeway);
    let throughout = *first <= divisor + 1 + leeway && sent.len() - last < divisor + leeway;
    let shown = &places[..places.len().min(12)];
    require!(even && throughout, "of {} SYNCs, {} follows {shown:?}", sent.len(), pdo.slot);
    Ok(())
}

fn only_on_demand(t: &mut Tester, setup: Setup, when: &str) -> Step {
    let (pdo, knob) = match attempt(t.tpdo_with_knob(setup))? {
        Ok((pdo, knob)) => (pdo, Some(knob)),
        Err(_) => (t.tpdo(setup)?, None),
    };
    t.start()?;
    let since = t.now();
    if let Some(knob) = knob {
        t.turn(&knob, 1)?;
    }
    t.wait(ms(400))?;
    t.require_none(pdo.id(), since, when)
}

fn on_timer(t: &mut Tester, setup: Setup) -> Step<Pdo> {
    let pdo = t.tpdo(setup)?;
    t.start()?;
    let count = t.listen(pdo.id(), pdo.timer.max(pdo.inhibit) * 5)?.len();
    require!(count >= 3, "{} is sent {count} times in five periods of its timer", pdo.slot);
    Ok(pdo)
}

fn moved(t: &mut Tester, id: CanId) -> Step {
    let old = t.working_tpdo()?;
    t.nmt(NmtCommand::PreOperational)?;
    let cob = t.move_cob_id(old.slot.communication(sub::COB_ID), id)?;
    let since = t.now();
    t.sample(&Pdo { cob, ..old.clone() })?;
    t.require_none(old.id(), since, "on the old identifier")
}
