//! Transmit PDOs: what they carry, and what triggers them.

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "pdo.tpdo-length",
        "Each TPDO is as long as its mapping.",
        "A consumer discards a PDO that is too short, and may report one too long.",
        |t| {
            t.tpdo(PdoSpec::TRIGGERED)?;
            for slot in t.eds.pdos(Transmit)?.into_iter().take(16) {
                let Some(pdo) = optional(t.set_up(slot, PdoSpec::TRIGGERED))? else { continue };
                let frame = t.sample(&pdo)?;
                let due = pdo.bytes();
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
            let (pdo, source) = t.tpdo_with_source(PdoSpec::TRIGGERED)?;
            for position in [1, 0] {
                let value = t.set_source(&source, position)?;
                let frame = t.sample(&pdo)?;
                let carried = source.value_in(&pdo, &frame);
                require!(carried == value, "{frame} has {carried:#X} where {value:#X} is due")?;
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
        |t| only_on_demand(t, PdoSpec::EVERY_SYNC, "without a SYNC"),
    ),
    cia301(
        "pdo.tpdo-sync-ignores-timer",
        "The event timer does not send a synchronous TPDO.",
        "The timer applies to types 254 and 255 only.",
        |t| {
            let spec = PdoSpec { timer: 100, timer_anyway: true, ..PdoSpec::EVERY_SYNC };
            only_on_demand(t, spec, "without a SYNC")
        },
    ),
    cia301(
        "pdo.tpdo-type-0-waits",
        "Type 0 is not sent without a SYNC.",
        "A change only marks it for the next SYNC.",
        |t| only_on_demand(t, PdoSpec::of_type(&[0]), "without a SYNC"),
    ),
    cia301(
        "pdo.tpdo-type-0",
        "Type 0 is sent at the SYNC after a change, and not at every SYNC.",
        "It is chosen to keep unchanged data off the bus.",
        |t| {
            let (pdo, source) = t.tpdo_with_source(PdoSpec::of_type(&[0]))?;
            t.set_source(&source, 0)?;
            t.after_syncs(&pdo, 2)?;
            t.set_source(&source, 1)?;
            let frames = t.after_syncs(&pdo, 5)?;
            if frames[0].is_empty() {
                return Err(source.no_event(&pdo));
            }
            if frames.iter().all(|sent| *sent == frames[0]) {
                let finding = format!("{} repeats the same data at every SYNC", pdo.slot);
                return Err(source.event_error(finding));
            }
            Ok(())
        },
    ),
    cia301(
        "pdo.tpdo-type-252",
        "Type 252 answers a remote request with the data of the last SYNC.",
        "The master fetches samples of one moment at its own pace.",
        |t| {
            let (pdo, source) = t.tpdo_with_source(PdoSpec::remote(&[252]))?;
            let sampled = t.set_source(&source, 1)?;
            let sent = t.after_syncs(&pdo, 1)?;
            require!(sent[0].is_empty(), "{} is sent at a SYNC with no request", pdo.slot)?;
            t.set_source(&source, 0)?;
            let carried = source.value_in(&pdo, &t.request(&pdo)?);
            require!(carried == sampled, "it has {carried:#X}; at the SYNC it was {sampled:#X}")
        },
    ),
    cia301(
        "pdo.tpdo-type-253",
        "Type 253 answers each remote request.",
        "The master polls it.",
        |t| {
            let pdo = t.started_tpdo(PdoSpec::remote(&[253]))?;
            (0..3).try_for_each(|_| t.request(&pdo).map(drop))
        },
    ),
    cia301(
        "pdo.tpdo-type-253-waits",
        "Type 253 is not sent without a remote request.",
        "It is chosen to leave the bus to the master.",
        |t| only_on_demand(t, PdoSpec::remote(&[253]), "without a request"),
    ),
    cia301(
        "pdo.tpdo-remote-forbidden",
        "A TPDO with bit 30 of its COB-ID set does not answer a remote request.",
        "The bit is how a master keeps others from triggering it.",
        |t| {
            let pdo = t.started_tpdo(PdoSpec { remote: Some(false), ..PdoSpec::EVERY_SYNC })?;
            let request = Frame::remote(pdo.id(), pdo.bytes());
            let sent = t.during(pdo.id(), |t| t.send_and_settle(request))?;
            require_none(&sent, "for a remote request")
        },
    ),
    cia301(
        "pdo.tpdo-on-change",
        "An event-driven TPDO is sent when its data changes.",
        "The master learns of a drive's new state in no other way.",
        |t| {
            let (pdo, source) = t.tpdo_with_source(PdoSpec::EVENT)?;
            t.set_source(&source, 0)?;
            t.wait(pdo.inhibit + t.limits.reaction)?;
            let since = t.now();
            let value = t.set_source(&source, 1)?;
            t.wait(pdo.inhibit + t.limits.reaction)?;
            let sent = t.seen(pdo.id(), since);
            let BusFrame { frame, .. } = sent.last().ok_or_else(|| source.no_event(&pdo))?;
            let carried = source.value_in(&pdo, frame);
            require!(carried == value, "{frame} has {carried:#X} where {value:#X} is due")
        },
    ),
    cia301(
        "pdo.tpdo-type-254-timer",
        "Type 254 is sent whenever its event timer runs out.",
        "Consumers take its absence for a failure.",
        |t| on_timer(t, PdoSpec { types: &[254], ..PdoSpec::TIMED }).map(drop),
    ),
    cia301(
        "pdo.tpdo-type-255-timer",
        "Type 255 is sent whenever its event timer runs out.",
        "Consumers take its absence for a failure.",
        |t| on_timer(t, PdoSpec { types: &[255], ..PdoSpec::TIMED }).map(drop),
    ),
    cia301(
        "pdo.tpdo-timer-off",
        "An event timer of 0 stops the periodic sending.",
        "The bus load is planned without it.",
        |t| {
            let pdo = on_timer(t, PdoSpec::TIMED)?;
            t.nmt(NmtCommand::PreOperational)?;
            let pdo = t.set_up(pdo.slot, PdoSpec::EVENT)?;
            skip_if!(pdo.timer != Duration::ZERO, "the device refuses an event timer of 0")?;
            t.start()?;
            let sent = t.listen(pdo.id(), ms(600))?;
            let repeats = sent.windows(2).filter(|pair| pair[0].frame == pair[1].frame).count();
            require!(repeats < 3, "{} goes on repeating the same data", pdo.slot)
        },
    ),
    cia301(
        "pdo.tpdo-event-ignores-sync",
        "SYNC does not send an event-driven TPDO.",
        "Each SYNC would add frames that nobody planned for.",
        |t| {
            let pdo = t.tpdo(PdoSpec::EVENT)?;
            t.take_over_sync()?;
            t.start()?;
            let sent = t.after_syncs(&pdo, 5)?;
            let each_time = sent.iter().all(|frames| !frames.is_empty());
            let by_itself = t.listen(pdo.id(), t.limits.reaction * 5)?.len();
            require!(!each_time || by_itself > 0, "{} is sent after every SYNC", pdo.slot)
        },
    ),
    cia301(
        "pdo.tpdo-disabled",
        "A TPDO with bit 31 of its COB-ID set is not sent.",
        "Its identifier may belong to another node by now.",
        |t| {
            let pdo = t.working_tpdo()?;
            t.disable(&pdo)?;
            let since = t.now();
            t.start()?;
            t.trigger(&pdo)?;
            require_none(&t.seen(pdo.id(), since), "though it is disabled")
        },
    ),
    cia301(
        "pdo.tpdo-new-identifier",
        "A TPDO is sent on the identifier that it was given, and no longer on the old one.",
        "Linking nodes to each other rests on it.",
        |t| moved(t, CanId::standard(0x180 + u16::from(t.other_node(0).get()))),
    ),
    cia301(
        "pdo.tpdo-extended-identifier",
        "A 29-bit identifier is either refused or used.",
        "Cut to 11 bits, it collides with another node's.",
        |t| moved(t, CanId::extended(0x0012_0180 + u32::from(t.other_node(0).get()))),
    ),
];

fn every_nth_sync(t: &mut Tester, types: &'static [u8; 1]) -> CaseResult {
    let pdo = t.started_tpdo(PdoSpec::of_type(types))?;
    let divisor = usize::from(types[0]);
    // Where the count starts is open, so only the distances are compared.
    let (gap, leeway) = if divisor > 10 { (ms(10), 1) } else { (t.limits.reaction, 0) };
    let count = 2 * divisor + 4;
    let mut places = Vec::new();
    for place in 1..=count {
        let sent = t.after_sync(&pdo, gap + pdo.inhibit / divisor as u64)?;
        places.extend(sent.iter().map(|_| place));
    }
    let (Some(first), Some(last)) = (places.first(), places.last()) else {
        fail!("{} is not sent in {count} SYNCs", pdo.slot);
    };
    let even = places.windows(2).all(|pair| (pair[1] - pair[0]).abs_diff(divisor) <= leeway);
    let throughout = *first <= divisor + 1 + leeway && count - last < divisor + leeway;
    let shown = &places[..places.len().min(12)];
    require!(even && throughout, "of {count} SYNCs, {} follows {shown:?}", pdo.slot)
}

fn only_on_demand(t: &mut Tester, spec: PdoSpec, when: &str) -> CaseResult {
    let (pdo, source) = match optional(t.tpdo_with_source(spec))? {
        Some((pdo, source)) => (pdo, Some(source)),
        None => (t.started_tpdo(spec)?, None),
    };
    let since = t.now();
    if let Some(source) = source {
        t.set_source(&source, 1)?;
    }
    t.wait(ms(400))?;
    require_none(&t.seen(pdo.id(), since), when)
}

fn on_timer(t: &mut Tester, spec: PdoSpec) -> CaseResult<Pdo> {
    let pdo = t.started_tpdo(spec)?;
    let count = t.listen(pdo.id(), pdo.timer.max(pdo.inhibit) * 5)?.len();
    require!(count >= 3, "{} is sent {count} times in five periods of its timer", pdo.slot)?;
    Ok(pdo)
}

fn moved(t: &mut Tester, id: CanId) -> CaseResult {
    let old = t.working_tpdo()?;
    t.nmt(NmtCommand::PreOperational)?;
    let cob = t.move_cob_id(cob_id_of(old.slot), id)?;
    let new = Pdo { cob, ..old.clone() };
    require_none(&t.during(old.id(), |t| t.sample(&new))?, "on the old identifier")
}
