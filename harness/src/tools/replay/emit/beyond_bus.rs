//! The steps that no frame of the capture stands for.

use canrig_wire::node::Stimulus;
use canrig_wire::{Duration, Instant};

use super::draft::{Draft, end_time, scenario_time};
use super::runs::tidy;
use super::step::{Step, StepKind};
use super::words;
use crate::engine::scenario::quoted;
use crate::tools::replay::canopen::Preparation;
use crate::tools::replay::{ExternalAction, ExternalChange};

/// For a fault that does not end in the capture: a day.
const UNTIL_THE_END: Duration = Duration::from_secs(86_400);

/// Boots the models, and brings them to where the capture starts.
pub(super) fn preparations(draft: &mut Draft<'_>) -> Vec<Step> {
    let played = draft.played;
    let start = played.frames.first().map_or(Instant::ZERO, |(entry, _)| entry.time);
    let prepare = |text: String| Step::new(Instant::ZERO, StepKind::Prepare(text));
    let mut steps = vec![Step { fixed: true, ..prepare(super::devicenet::boot_step(played)) }];
    for (member, history) in played.network.members.iter().zip(&played.histories) {
        steps.extend(history.prelude.iter().cloned().map(prepare));
        let Some(node) = member.canopen_id() else { continue };
        draft.node_draft(node).booted = history.start.booted;
        draft.node_draft(node).drive =
            history.start.preparations.iter().rev().find_map(|it| match it {
                Preparation::State(state) => Some(*state),
                _ => None,
            });
        let names = draft.decoder.names(node);
        let key = draft.node_key(node);
        for preparation in &history.start.preparations {
            steps.push(prepare(match preparation {
                Preparation::Write(address, raw) => {
                    let value = names.value(*address, &raw.to_le_bytes(), true).as_integer();
                    let value = words::number(*address, value.unwrap_or((*raw).into()));
                    let object = words::object(names, *address);
                    format!("write: {{ object: {object}, value: {value}{key} }}")
                }
                Preparation::Nmt(it) => words::step("nmt", "command", words::snake_case(it), &key),
                Preparation::State(it) => words::step("state", "to", words::snake_case(it), &key),
                Preparation::Trip(code) => {
                    let end = ExternalChange::cause(code, false);
                    trip(code, &member.name, lasting(&history.external_actions, &end, start))
                }
                Preparation::Send(frame) | Preparation::LastHeartbeat(frame, _) => {
                    format!("send: \"{frame}\"")
                }
                Preparation::Wait(time) => wait(*time),
                Preparation::Settle => wait(Duration::ZERO),
            }));
            if let Preparation::LastHeartbeat(_, silence) = preparation {
                steps.push(prepare(wait(*silence)));
            }
        }
    }
    if let Some(first) = steps.get_mut(1) {
        first.comment = Some("The capture starts mid-run; this leads to where it starts.");
    }
    steps
}

fn wait(time: Duration) -> String {
    format!("wait: {}", tidy(time))
}

/// The time from `since` to the first action that is `end`.
fn lasting(later: &[ExternalAction], end: &ExternalChange, since: Instant) -> Option<Duration> {
    later.iter().find(|it| it.what == *end).map(|it| it.time - since)
}

fn trip(code: &str, node: &str, lasting: Option<Duration>) -> String {
    // A little short, so that it is over before the reset that follows.
    let lasting = lasting.map_or(UNTIL_THE_END, |it| tidy(it - it / 20 - Duration::from_millis(2)));
    let lasting =
        if lasting > Duration::ZERO { format!(", for: {lasting}") } else { String::new() };
    format!("inject: {{ fault: trip, node: {node}, code: {}{lasting} }}", quoted(code))
}

/// Inputs, causes of faults and power cycles up to the last frame.
pub(super) fn external_actions(draft: &Draft<'_>) -> Vec<Step> {
    let played = draft.played;
    let mut steps = Vec::new();
    for (member, history) in played.network.members.iter().zip(&played.histories) {
        for (index, ExternalAction { time, what }) in history.external_actions.iter().enumerate() {
            let lasting =
                |end: ExternalChange| lasting(&history.external_actions[index..], &end, *time);
            let text = match what {
                ExternalChange::Stimulus(Stimulus::Set { input, value }) => {
                    let key = match member.canopen_id() {
                        Some(node) => draft.node_key(node),
                        None => format!(", node: {}", member.name),
                    };
                    format!("set: {{ {}: {}{key} }}", quoted(input), quoted(value))
                }
                ExternalChange::Stimulus(Stimulus::Cause { code, present: true }) => {
                    trip(code, &member.name, lasting(ExternalChange::cause(code, false)))
                }
                ExternalChange::Power { on: false } => {
                    let off = lasting(ExternalChange::Power { on: true }).unwrap_or(UNTIL_THE_END);
                    let off = tidy(off.max(Duration::from_millis(1)));
                    format!("inject: {{ fault: power_cycle, node: {}, for: {off} }}", member.name)
                }
                _ => continue,
            };

            // A restart that only its boot-up tells of must come before that.
            let momentary = lasting(ExternalChange::Power { on: true }) == Some(Duration::ZERO);
            let time = scenario_time(played, *time) - Duration::from_nanos(momentary.into());
            if time <= end_time(played) {
                steps.push(Step::new(time, StepKind::Act(text, Duration::ZERO)));
            }
        }
    }
    steps
}
