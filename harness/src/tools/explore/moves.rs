//! What a trial does, played directly or written as scenario steps.

use canrig_wire::{Duration, Frame};

use crate::Error;
use crate::base::bus::{Fault, Injection};
use crate::engine::master::Master;
use crate::observe::network::Network;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Move {
    /// From the end of the scenario's steps, so that dropping one move does not shift the others.
    pub(super) at: Duration,
    pub(super) action: Action,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Action {
    Queue(Frame),
    Inject(Injection),
}

/// Each move with the time since the one before.
fn with_pauses(moves: &[Move]) -> impl Iterator<Item = (Option<Duration>, &Action)> {
    let earlier = std::iter::once(Duration::ZERO).chain(moves.iter().map(|it| it.at));
    let pairs = moves.iter().zip(earlier);
    pairs.map(|(it, earlier)| ((it.at > earlier).then(|| it.at - earlier), &it.action))
}

pub(super) fn play(master: &mut Master<'_>, moves: &[Move]) -> Result<(), Error> {
    for (pause, action) in with_pauses(moves) {
        pause.into_iter().try_for_each(|pause| master.wait(pause))?;
        match action {
            Action::Queue(frame) => _ = master.queue(*frame)?,
            Action::Inject(injection) => master.inject(injection)?,
        }
    }
    Ok(())
}

pub(super) fn as_steps(moves: &[Move], network: &Network) -> Vec<String> {
    let decoder = network.decoder();
    let mut steps = Vec::new();
    for (pause, action) in with_pauses(moves) {
        steps.extend(pause.map(|pause| format!("wait: {pause}")));
        steps.push(match action {
            Action::Queue(frame) => {
                // The replies are missing here, so each frame is explained without the others.
                let meaning = decoder.clone().explain(frame);
                format!("queue: \"{frame}\" # {}", canrig_input::text::printable(&meaning))
            }
            Action::Inject(injection) => inject_step(injection, network),
        });
    }
    steps
}

fn inject_step(injection: &Injection, network: &Network) -> String {
    let mut keys = vec![format!("fault: {}", injection.fault.kind())];
    keys.extend(injection.port.map(|port| format!("node: \"{}\"", network.name(port))));
    match &injection.fault {
        Fault::Corrupt(Some(pattern)) | Fault::Drop(pattern) | Fault::Duplicate(pattern) => {
            keys.push(format!("frame: \"{pattern}\""))
        }
        Fault::Delay(pattern, by) => keys.push(format!("frame: \"{pattern}\", by: {by}")),
        Fault::Alter { from, to } => keys.push(format!("frame: \"{from}\", to: \"{to}\"")),
        Fault::Babble { frame, every } => {
            keys.push(format!("frame: \"{frame}\""));
            keys.extend(every.map(|every| format!("every: {every}")));
        }
        Fault::WrongBitrate(bitrate) => keys.push(format!("bitrate: {bitrate}")),
        Fault::ClockDrift(ppm) => keys.push(format!("ppm: {ppm}")),
        Fault::Trip(code) => keys.push(format!("code: {}", serde_json::Value::from(code.as_str()))),
        _ => {}
    }
    keys.extend(injection.duration.map(|duration| format!("for: {duration}")));
    keys.extend(injection.count.map(|count| format!("count: {count}")));
    format!("inject: {{ {} }}", keys.join(", "))
}
