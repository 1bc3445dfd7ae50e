//! Periods and timeouts. The standard sets no accuracy; [`Tester::margin`] is ours.

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "timing.heartbeat-period",
        "Heartbeats come at the period in 1017, for a short and a long one.",
        "Consumer times are set only a little above it.",
        |t| {
            for (period, count) in [(measurable(t, 50), 10), (measurable(t, 1000), 3)] {
                let sent = heartbeats(t, period, count)?;
                require_period(t, &sent, ms(period.into()), "heartbeats")?;
            }
            Ok(())
        },
    ),
    cia301(
        "timing.heartbeat-from-boot-up",
        "A device whose 1017 is not 0 at its start keeps that period from the boot-up on.",
        "Masters that configure nothing rely on it.",
        |t| {
            let period = ms(t.read(t.eds.need(PRODUCER_HEARTBEAT)?.address)? as u64);
            skip_if!(period == Duration::ZERO, "{PRODUCER_HEARTBEAT} starts at 0")?;
            let sent = t.listen(t.node.error_control(), period * 4)?;
            require_period(t, &sent, period, "heartbeats")
        },
    ),
    practice(
        "timing.heartbeat-drift",
        "Over 40 periods, heartbeats are within 2% of their period.",
        "A larger error shows a wrong clock, which all of the device's times share.",
        |t| {
            resolves(t, ms(160))?;
            let sent = heartbeats(t, 100, 41)?;
            let [first, .., last] = sent[..] else { fail!("{} heartbeats come", sent.len()) };
            let taken = last.time - first.time;
            let due = ms(100) * (sent.len() as u64 - 1);
            let margin = due / 50 + t.limits.jitter;
            let steady = taken <= due + margin && taken + margin >= due;
            require!(steady, "{} periods of 100 ms take {taken}", sent.len() - 1)
        },
    ),
    practice(
        "timing.heartbeat-under-load",
        "Heartbeats keep their period while the device serves SDO requests without pause.",
        "A download must not make the master think that the device has gone.",
        |t| {
            let millis = measurable(t, 50);
            heartbeats(t, millis, 0)?;
            let since = t.now();
            let period = ms(millis.into());
            while t.now() < since + period * 10 {
                t.read(DEVICE_TYPE)?;
            }
            require_period(t, &t.seen(t.node.error_control(), since), period, "heartbeats")
        },
    ),
    cia301(
        "timing.consumer-time",
        "A lost heartbeat is reported when the consumer time has passed since the last one.",
        "Earlier is a false alarm, and later lets the machine run unguarded.",
        |t| deadline(t, Supervision::Heartbeat),
    ),
    cia301(
        "timing.life-time",
        "Lost guarding is reported when the life time has passed since the last request.",
        "Earlier is a false alarm, and later lets the machine run unguarded.",
        |t| deadline(t, Supervision::Guarding),
    ),
    cia301(
        "timing.event-timer",
        "An event-driven TPDO is never silent for longer than its event timer, in ms.",
        "Consumers set their timeouts by it.",
        |t| {
            let pdo = t.started_tpdo(PdoSpec { timer: measurable(t, 200), ..PdoSpec::EVENT })?;
            let sent = t.listen(pdo.id(), pdo.timer * 6)?;
            // A change of the data may send the TPDO before its timer does.
            if sent.windows(2).any(|pair| pair[0].frame != pair[1].frame) {
                let longest = gaps(&sent).max().unwrap_or_default();
                let in_time = longest <= pdo.timer + t.margin(pdo.timer);
                return require!(in_time, "it is silent for {longest}");
            }
            require_period(t, &sent, pdo.timer.max(pdo.inhibit), "TPDOs")
        },
    ),
    cia301(
        "timing.inhibit-time-against-timer",
        "An event timer shorter than the inhibit time does not get past it.",
        "The inhibit time, in 100 µs, is the bound on the PDO's bus load.",
        |t| {
            let inhibit = measurable(t, 200);
            let pdo = t.started_tpdo(PdoSpec { inhibit, timer: 50, ..PdoSpec::EVENT })?;
            let sent = t.listen(pdo.id(), pdo.inhibit * 5)?;
            require_inhibited(t, &sent, pdo.inhibit, "TPDOs")
        },
    ),
    cia301(
        "timing.inhibit-time",
        "Changes that follow each other fast are not sent closer than the inhibit time.",
        "A noisy input would otherwise take the whole bus.",
        |t| {
            let (pdo, _, sent) = change_rapidly(t)?;
            require_inhibited(t, &sent, pdo.inhibit, "TPDOs")
        },
    ),
    cia301(
        "timing.inhibit-time-keeps-change",
        "A change during the inhibit time is sent when it ends.",
        "The consumer would keep an outdated value for ever.",
        |t| {
            let (pdo, (source, value), sent) = change_rapidly(t)?;
            let BusFrame { frame, .. } = sent.last().ok_or_else(|| source.no_event(&pdo))?;
            let carried = source.value_in(&pdo, frame);
            require!(carried == value, "the last TPDO has {carried:#X}, not {value:#X}")
        },
    ),
    cia301(
        "timing.emcy-inhibit-time",
        "Emergencies are not sent closer than the time in 1015.",
        "It is the bound on their bus load.",
        |t| {
            t.eds.need_writable(EMCY_INHIBIT_TIME)?;
            let error = t.prepare_known_error()?;
            t.arrange(EMCY_INHIBIT_TIME, 30_000)?;
            let since = t.now();
            t.provoke(&error)?;
            t.clear_error(&error)?;
            t.provoke(&error)?;
            t.wait(ms(3500))?;
            require_inhibited(t, &t.seen(t.emcy_id, since), ms(3000), "emergencies")
        },
    ),
    cia301(
        "timing.sync-period",
        "A SYNC producer keeps the period in 1006, in µs.",
        "Drives interpolate their set-points over it.",
        |t| {
            let millis = measurable(t, 50).into();
            let sent = super::sync::producing(t, millis)?;
            require_period(t, &sent, ms(millis), "SYNCs")
        },
    ),
];

/// At least `millis`, and long enough to be measured through the jitter.
fn measurable(t: &Tester, millis: u16) -> u16 {
    // An inhibit time counts in 100 µs and has 16 bits, so it cannot be much above 6 s.
    (5 * t.limits.jitter.as_millis()).clamp(millis.into(), 6000) as u16
}

/// Through too much jitter, a wrong time would pass.
fn resolves(t: &Tester, nominal: Duration) -> CaseResult {
    match t.limits.jitter {
        jitter if jitter * 2 <= nominal => Ok(()),
        jitter => Err(Unable(format!("a jitter of {jitter} is too much to measure {nominal}"))),
    }
}

/// The first heartbeat may come at any time, so it is left out.
fn heartbeats(t: &mut Tester, period: u16, count: u64) -> CaseResult<Vec<BusFrame>> {
    t.produce_heartbeat(period)?;
    t.settle()?;
    t.listen(t.node.error_control(), ms(period.into()) * count)
}

fn gaps(sent: &[BusFrame]) -> impl Iterator<Item = Duration> + '_ {
    sent.windows(2).map(|pair| pair[1].time - pair[0].time)
}

fn require_period(t: &Tester, sent: &[BusFrame], period: Duration, what: &str) -> CaseResult {
    resolves(t, period)?;
    require!(sent.len() >= 2, "{} {what} come where one every {period} is due", sent.len())?;
    let margin = t.margin(period);
    match gaps(sent).find(|gap| *gap > period + margin || *gap + margin < period) {
        Some(gap) => fail!("two {what} are {gap} apart, not {period} ± {margin}"),
        None => Ok(()),
    }
}

fn require_inhibited(t: &Tester, sent: &[BusFrame], inhibit: Duration, what: &str) -> CaseResult {
    resolves(t, inhibit)?;
    let Some(shortest) = gaps(sent).min() else { skip!("fewer than two {what} could be caused") };
    let kept = shortest + t.limits.jitter >= inhibit;
    require!(kept, "two {what} are {shortest} apart, with an inhibit time of {inhibit}")
}

/// Changes a TPDO's data four times within its inhibit time. Gives the last value and the frames.
fn change_rapidly(t: &mut Tester) -> CaseResult<(Pdo, (TpdoSource, u64), Vec<BusFrame>)> {
    let inhibit = (8 * t.limits.reaction.as_millis()).clamp(1000, 6000) as u16;
    let (pdo, source) = t.tpdo_with_source(PdoSpec { inhibit, ..PdoSpec::EVENT })?;
    t.set_source(&source, 0)?;
    t.wait(pdo.inhibit * 2)?;
    let since = t.now();
    let mut value = 0;
    for position in [1, 0, 1, 0] {
        value = t.set_source(&source, position)?;
    }
    t.wait(pdo.inhibit * 2)?;
    let sent = t.seen(pdo.id(), since);
    Ok((pdo, (source, value), sent))
}

fn deadline(t: &mut Tester, supervision: Supervision) -> CaseResult {
    t.eds.need(EMCY_COB_ID)?;
    let monitor = t.supervised(supervision)?;
    resolves(t, monitor.timeout)?;
    t.keep_alive(&monitor)?;
    let last = t.go_silent(&monitor)?;
    let due = monitor.timeout;
    let raised = |frame: &Frame| is_error(frame.word() as u16);
    let Some(BusFrame { time, .. }) = t.next(t.emcy_id, last, due * 5, raised)? else {
        skip!("the loss raises no emergency to measure by");
    };
    let taken = time - last;
    let on_time = taken + t.limits.jitter >= due && taken <= due + t.margin(due);
    require!(on_time, "the emergency comes after {taken}, not {due}")
}
