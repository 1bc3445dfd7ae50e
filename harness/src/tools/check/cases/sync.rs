//! Consuming and producing SYNC.

use super::prelude::*;

const PRODUCER: i128 = COB_ID_BIT_30 as i128;

pub(super) const CASES: &[Case] = &[
    cia301(
        "sync.default-identifier",
        "1005 starts with the identifier 080.",
        "Masters send SYNC there without asking.",
        |t| t.require_default_id(SYNC_COB_ID, Service::SYNC_ID),
    ),
    cia301(
        "sync.object-present",
        "A device that takes synchronous PDOs has 1005.",
        "It is how a master knows that the device consumes SYNC.",
        |t| {
            t.tpdo(PdoSpec::EVERY_SYNC)?;
            require!(t.eds.has(SYNC_COB_ID), "type 1 is taken, but the EDS has no 1005")
        },
    ),
    cia301(
        "sync.new-identifier",
        "The device follows SYNC to the identifier in 1005.",
        "Groups of axes with different cycles each have their own SYNC.",
        |t| {
            let pdo = moved(t)?;
            let sent = t.after_syncs(&pdo, 3)?;
            require!(!sent[2].is_empty(), "{} does not follow SYNC on {}", pdo.slot, t.sync_id)
        },
    ),
    cia301(
        "sync.old-identifier",
        "Once 1005 is changed, a frame on the old identifier is no SYNC.",
        "The device would also follow another group's cycle.",
        |t| {
            let pdo = moved(t)?;
            let sync = Frame::with(Service::SYNC_ID, []);
            no_sync(t, &pdo, sync, "after a SYNC on the old identifier")
        },
    ),
    cia301(
        "sync.emergency-is-no-sync",
        "Another node's emergency is not taken for a SYNC.",
        "Both have function code 1 and differ only in the node id.",
        |t| {
            let pdo = t.started_tpdo(PdoSpec::EVERY_SYNC)?;
            no_sync(t, &pdo, Frame::with(t.other_node(0).emcy(), [0; 8]), "after an emergency")
        },
    ),
    cia301(
        "sync.with-counter",
        "With 1019 above 1, a SYNC with a counter byte is consumed.",
        "The counter is how a master spreads slow PDOs over the cycles.",
        |t| {
            let places = with_counter(t, PdoSpec::EVERY_SYNC)?;
            require!(places.len() >= 7, "of 8 SYNCs with a counter, the TPDO follows {places:?}")
        },
    ),
    cia301(
        "sync.start-value",
        "A TPDO with a SYNC start value waits for the SYNC with that counter.",
        "PDOs that were spread over the cycles would all come in the same one.",
        |t| {
            let places = with_counter(t, PdoSpec { sync_start: 3, ..PdoSpec::EVERY_SYNC })?;
            let waits = matches!(places.first(), Some(3 | 4));
            require!(waits, "with start value 3, the TPDO follows the counters {places:?}")
        },
    ),
    cia301(
        "sync.counter-reserved",
        "The reserved values 1 and 241 to 255 of 1019 are aborted.",
        "Producer and consumer would disagree on the length of a SYNC.",
        |t| {
            t.eds.need_writable(SYNC_OVERFLOW)?;
            t.prefer(SYNC_PERIOD, 0)?;
            [1, 241, 255].into_iter().try_for_each(|it| t.refuses(SYNC_OVERFLOW, it, OUT_OF_RANGE))
        },
    ),
    cia301(
        "sync.counter-locked",
        "Changing 1019 while 1006 is not 0 is aborted with 0x08000022.",
        "The length of SYNC must not change in a running cycle.",
        |t| {
            t.eds.need_writable(SYNC_OVERFLOW)?;
            t.arrange(SYNC_PERIOD, 100_000)?;
            let other = if t.read(SYNC_OVERFLOW)? == 4 { 5 } else { 4 };
            t.refuses(SYNC_OVERFLOW, other, &[AbortCode::DEVICE_STATE])
        },
    ),
    cia301(
        "sync.consumer-is-silent",
        "With bit 30 of 1005 clear, the device sends no SYNC whatever 1006 holds.",
        "A network has one SYNC producer.",
        |t| {
            t.arrange(SYNC_COB_ID, 0x80)?;
            t.arrange(SYNC_PERIOD, 50_000)?;
            t.start()?;
            t.require_silence(Service::SYNC_ID, ms(300), "though the device is no producer")
        },
    ),
    cia301(
        "sync.producer",
        "A device that takes bit 30 of 1005 sends SYNC with no data, in Pre-operational too.",
        "A device that cannot produce must abort, or the network has no SYNC.",
        |t| {
            let sent = producing(t, 50)?;
            let odd = sent.iter().find(|seen| seen.frame.dlc() != 0);
            odd.map_or(Ok(()), |seen| fail!("the SYNC is {}, though 1019 is 0", seen.frame))
        },
    ),
    cia301(
        "sync.producer-period-zero",
        "The producer stops when 1006 is set to 0.",
        "That is how a master halts the cycle.",
        |t| {
            producing(t, 50)?;
            t.write(SYNC_PERIOD, 0)?;
            t.settle()?;
            t.require_silence(Service::SYNC_ID, ms(300), "with a period of 0")
        },
    ),
    cia301(
        "sync.producer-stopped",
        "The producer sends no SYNC in Stopped.",
        "A stopped node sends nothing but its heartbeat.",
        |t| {
            producing(t, 50)?;
            t.nmt(NmtCommand::Stop)?;
            t.require_silence(Service::SYNC_ID, ms(300), "in Stopped")
        },
    ),
    cia301(
        "sync.producer-counter",
        "The producer's counter runs from 1 to the value in 1019.",
        "Consumers pick their cycle by it.",
        |t| {
            t.prefer(SYNC_PERIOD, 0)?;
            t.arrange(SYNC_OVERFLOW, 3)?;
            let since = t.now();
            start_producer(t, 50)?;
            t.wait(ms(400))?;
            let sent = t.seen(Service::SYNC_ID, since);
            let counters: Vec<&[u8]> = sent.iter().map(|seen| seen.frame.data()).collect();
            let counts = counters.iter().zip([[1], [2], [3]].iter().cycle()).all(|(a, b)| a == b);
            require!(counts && counters.len() > 3, "the counters are {counters:?}")
        },
    ),
    cia301(
        "sync.producer-identifier-locked",
        "Changing the identifier while producing is aborted.",
        "Consumers would lose the SYNC in mid-cycle.",
        |t| {
            producing(t, 50)?;
            t.refuses(SYNC_COB_ID, PRODUCER | i128::from(t.other_node(0).emcy().value()), LOCKED)
        },
    ),
];

/// A started TPDO of type 1, with SYNC on a new identifier.
fn moved(t: &mut Tester) -> CaseResult<Pdo> {
    let pdo = t.tpdo(PdoSpec::EVERY_SYNC)?;
    t.sync_id = t.other_node(0).emcy();
    t.arrange(SYNC_COB_ID, t.sync_id.value().into())?;
    t.start()?;
    Ok(pdo)
}

fn no_sync(t: &mut Tester, pdo: &Pdo, frame: Frame, when: &str) -> CaseResult {
    require_none(&t.during(pdo.id(), |t| (0..2).try_for_each(|_| t.send_and_settle(frame)))?, when)
}

/// The counters, from 1 to 8, after which a TPDO is sent.
fn with_counter(t: &mut Tester, spec: PdoSpec) -> CaseResult<Vec<u8>> {
    t.eds.need_writable(SYNC_OVERFLOW)?;
    let pdo = t.tpdo(spec)?;
    t.prefer(SYNC_PERIOD, 0)?;
    t.arrange(SYNC_OVERFLOW, 8)?;
    t.start()?;
    let mut places = Vec::new();
    for counter in 1..=8 {
        let sent = t.during(pdo.id(), |t| t.send_and_settle(Frame::with(t.sync_id, [counter])))?;
        places.extend(sent.iter().map(|_| counter));
    }
    Ok(places)
}

fn start_producer(t: &mut Tester, millis: u64) -> CaseResult {
    t.arrange(SYNC_COB_ID, 0x80)?;
    t.arrange(SYNC_PERIOD, 1000 * i128::from(millis))?;
    t.arrange(SYNC_COB_ID, PRODUCER | 0x80)
}

/// Makes the device the producer, and gives the SYNCs of ten periods.
pub(super) fn producing(t: &mut Tester, millis: u64) -> CaseResult<Vec<BusFrame>> {
    t.prefer(SYNC_PERIOD, 0)?;
    t.prefer(SYNC_OVERFLOW, 0)?;
    start_producer(t, millis)?;
    let sent = t.listen(Service::SYNC_ID, ms(10 * millis))?;
    require!(sent.len() >= 3, "bit 30 is taken, but {} SYNCs come in ten periods", sent.len())?;
    Ok(sent)
}
