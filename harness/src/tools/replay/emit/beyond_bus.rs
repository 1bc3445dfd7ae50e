//! The steps that no frame of the capture stands for.

use canrig_wire::node::Stimulus;
use canrig_wire::{Duration, Instant};

use super::draft::Draft;
use super::runs::tidy;
use super::step::{Kind, Step};
use super::words::{self, quoted};
use crate::tools::replay::canopen::Preparation;
use crate::tools::replay::{ExternalAction, Outside, Played};

/// Boots the models, and brings them to where the capture starts.
pub(super) fn preparations(draft: &mut Draft<'_>) -> Vec<Step> {
    let played = draft.played;
    let prepare = |text: String| Step::new(Instant::ZERO, Kind::Prepare(text));
    let mut steps = vec![Step { fixed: true, ..prepare(super::devicenet::boot_step(played)) }];
    for (member, history) in played.network.members.iter().zip(&played.histories) {
        steps.extend(history.prelude.iter().cloned().map(prepare));
        let Some(node) = member.canopen_id() else { continue };
        draft.told(node).booted = history.start.awake;
        draft.told(node).drive = history.start.preparations.iter().rev().find_map(|it| match it {
            Preparation::State(state) => Some(*state),
            _ => None,
        });
        let (names, key) = (draft.decoder.names(node), draft.node_key(node));
        steps.extend(history.start.preparations.iter().flat_map(|preparation| {
            let text = match preparation {
                Preparation::Write(address, value) => {
                    let value = names
                        .value(*address, &value.to_le_bytes(), true)
                        .as_integer()
                        .unwrap_or((*value).into());
                    let value = words::number(*address, value);
                    format!(
                        "write: {{ object: {}, value: {value}{key} }}",
                        words::object(names, *address)
                    )
                }
                Preparation::Nmt(command) => {
                    words::step("nmt", "command", words::snake_case(command), &key)
                }
                Preparation::State(state) => {
                    words::step("state", "to", words::snake_case(state), &key)
                }
                Preparation::Trip(code) => {
                    let lasting =
                        lasting(&history.happenings, &Outside::cause(code, false), start(played));
                    trip(code, &member.name, lasting)
                }
                Preparation::Send(frame) | Preparation::Beat(frame, _) => {
                    format!("send: \"{frame}\"")
                }
                Preparation::Wait(time) => wait(*time),
                Preparation::Settle => wait(Duration::ZERO),
            };
            let silence =
                if let Preparation::Beat(_, time) = preparation { Some(wait(*time)) } else { None };
            [text].into_iter().chain(silence).map(prepare)
        }));
    }
    if let Some(first) = steps.get_mut(1) {
        first.comment = Some("The capture starts mid-run; this leads to where it starts.");
    }
    steps
}

fn wait(time: Duration) -> String {
    format!("wait: {}", tidy(time))
}

fn start(played: &Played) -> Instant {
    played.frames.first().map_or(Instant::ZERO, |(entry, _)| entry.time)
}

/// The time from `since` to the first such happening.
fn lasting(later: &[ExternalAction], end: &Outside, since: Instant) -> Option<Duration> {
    later.iter().find(|it| it.what == *end).map(|it| it.time - since)
}

fn trip(code: &str, node: &str, lasting: Option<Duration>) -> String {
    // A little short, so that it is over before the reset that follows.
    let lasting = lasting
        .map_or(Duration::from_secs(86_400), |it| tidy(it - it / 20 - Duration::from_millis(2)));
    let lasting =
        if lasting > Duration::ZERO { format!(", for: {lasting}") } else { String::new() };
    format!("inject: {{ fault: trip, node: {node}, code: {}{lasting} }}", quoted(code))
}

/// Inputs, causes of faults and power cycles up to `end`.
pub(super) fn happenings(played: &Played, end: Instant) -> Vec<Step> {
    let mut steps = Vec::new();
    for (member, history) in played.network.members.iter().zip(&played.histories) {
        for (index, ExternalAction { time, what }) in history.happenings.iter().enumerate() {
            let lasting = |end: Outside| lasting(&history.happenings[index..], &end, *time);
            let text = match what {
                Outside::Stimulus(Stimulus::Set { input, value }) => {
                    let key =
                        member.canopen_id().map(|node| words::node_key(&played.network, node));
                    let key = key.or_else(|| Some(format!(", node: {}", member.name)));
                    format!(
                        "set: {{ {}: {}{} }}",
                        quoted(input),
                        quoted(value),
                        key.unwrap_or_default()
                    )
                }
                Outside::Stimulus(Stimulus::Cause { code, present: true }) => {
                    trip(code, &member.name, lasting(Outside::cause(code, false)))
                }
                Outside::Power { on: false } => {
                    let off =
                        lasting(Outside::Power { on: true }).unwrap_or(Duration::from_secs(86_400));
                    let off = tidy(off.max(Duration::from_millis(1)));
                    format!("inject: {{ fault: power_cycle, node: {}, for: {off} }}", member.name)
                }
                _ => continue,
            };
            let spread = if played.timing.timed { 1 } else { super::draft::UNTIMED_SPREAD };
            let time = Instant::ZERO + (*time - Instant::ZERO) * spread;
            // A restart that only its boot-up tells of must come before that.
            let momentary = lasting(Outside::Power { on: true }) == Some(Duration::ZERO);
            let time = time - Duration::from_nanos(momentary.into());
            steps.extend((time <= end).then(|| Step::new(time, Kind::Act(text, Duration::ZERO))));
        }
    }
    steps
}
