//! Heartbeat against guarding: they share an identifier, and the heartbeat wins.

use super::heartbeat::require_plain_heartbeats;
use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "control.one-works",
        "The device reports its state by heartbeat or by guarding.",
        "One of the two is mandatory.",
        |t| {
            let neither = |reason| Fail(format!("neither can be used: {reason}"));
            t.show_state().map_err(|error| error.map_skip(neither))?;
            t.nmt_state().map(drop)
        },
    ),
    cia301(
        "control.heartbeat-ends-guarding",
        "While 1017 is not 0, guarding requests get no toggling answers.",
        "Consumers would take the answers for heartbeats with an unknown state.",
        |t| {
            t.use_guarding()?;
            t.produce_heartbeat(100)?;
            t.repeat(Frame::remote(t.node.error_control(), 1), ms(70))?;
            require_plain_heartbeats(t)
        },
    ),
    cia301(
        "control.heartbeat-after-guarding",
        "Heartbeats have bit 7 clear when guarding was used before.",
        "The toggle bit of the last answer must not stay in them.",
        |t| {
            t.use_guarding()?;
            for answers in [1, 1, 2] {
                (0..answers).try_for_each(|_| t.guard().map(drop))?;
                t.produce_heartbeat(100)?;
                require_plain_heartbeats(t)?;
                t.use_guarding()?;
            }
            Ok(())
        },
    ),
    cia301(
        "control.guarding-after-heartbeat",
        "Guarding works again once 1017 is back at 0.",
        "The device would be left with no error control.",
        |t| {
            t.use_guarding()?;
            t.produce_heartbeat(100)?;
            t.nmt_state()?;
            t.use_guarding()?;
            let first = t.guard()?;
            let second = t.guard()?;
            require!(first ^ second == NmtState::TOGGLE, "it answers {first:#04X}, {second:#04X}")
        },
    ),
    cia301(
        "control.guard-time-keeps-heartbeat",
        "Writing 100C and 100D does not stop the heartbeat.",
        "Masters write all three, in any order.",
        |t| {
            t.eds.need_writable(GUARD_TIME)?;
            t.produce_heartbeat(100)?;
            t.prefer(GUARD_TIME, 100)?;
            t.prefer(LIFE_TIME_FACTOR, 3)?;
            require_plain_heartbeats(t)
        },
    ),
    cia301(
        "control.requests-keep-heartbeat",
        "Guarding requests do not hold the heartbeat back.",
        "A tool that scans the network would make consumers time out.",
        |t| {
            t.produce_heartbeat(100)?;
            t.repeat(Frame::remote(t.node.error_control(), 1), ms(30))?;
            let count = t.listen(t.node.error_control(), ms(450))?.len();
            require!(count >= 3, "{count} heartbeats come in 450 ms, at 100 ms")
        },
    ),
    cia301(
        "control.heartbeat-ends-life-guarding",
        "Life guarding raises no alarm once the heartbeat has taken over.",
        "The master stops its requests when it changes to heartbeat.",
        |t| {
            t.eds.need_writable(PRODUCER_HEARTBEAT)?;
            let monitor = t.supervised(Supervision::Guarding)?;
            t.keep_alive(&monitor)?;
            t.produce_heartbeat(100)?;
            t.time_out(&monitor)?;
            t.require_no_alarm(&monitor, "after the change to heartbeat")
        },
    ),
    cia301(
        "control.no-life-guarding-under-heartbeat",
        "While 1017 is not 0, a guarding request does not start life guarding.",
        "One request from a scanning tool would trip the device.",
        |t| {
            t.eds.need_writable(PRODUCER_HEARTBEAT)?;
            let monitor = t.supervised(Supervision::Guarding)?;
            t.produce_heartbeat(100)?;
            t.lose_master(&monitor)?;
            t.require_no_alarm(&monitor, "after requests under heartbeat")
        },
    ),
];
