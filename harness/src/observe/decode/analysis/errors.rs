//! Error frames, and the stages up to bus-off. A logger only sees the state of its own controller.

use canrig_wire::node::ErrorState;
use canrig_wire::{Duration, ErrorFrame};

use super::journal::{Journal, Moment, Severity};
use super::rules;

/// Errors further apart than this, with the controller active, are separate episodes.
const EPISODE_GAP: Duration = Duration::from_secs(5);

#[derive(Default)]
struct Episode {
    first: Moment,
    last: Moment,
    errors: u64,
    unacknowledged: u64,
    /// When each worse state was first reached.
    stages: Vec<(ErrorState, Moment)>,
    /// Good frames since it began.
    frames: u64,
}

#[derive(Default)]
pub(super) struct Errors {
    episode: Option<Episode>,
    state: ErrorState,
}

impl Errors {
    pub(super) fn good_frame(&mut self) {
        self.episode.iter_mut().for_each(|episode| episode.frames += 1);
    }

    pub(super) fn error(&mut self, error: &ErrorFrame, journal: &mut Journal) {
        let now = journal.now;
        if error.is_overrun() {
            let message = || "the logger's controller overran, so frames are missing".to_owned();
            journal.flag(rules::LOGGER_OVERRUN, None, 0, message);
        }
        let calm = |episode: &Episode| now.since(episode.last).is_some_and(|gap| gap > EPISODE_GAP);
        if self.state == ErrorState::Active && self.episode.as_ref().is_some_and(calm) {
            self.close(journal);
        }
        let was = self.state;
        self.state = error.state().unwrap_or(was);
        if error.is_bus_error() || self.state > was {
            let episode = self.episode.get_or_insert(Episode { first: now, ..Episode::default() });
            episode.last = now;
            episode.errors += u64::from(error.is_bus_error());
            episode.unacknowledged += u64::from(error.is_unacknowledged());
            if self.state > episode.worst() {
                episode.stages.push((self.state, now));
            }
            journal.severity = Some(severity(self.state));
        }
        if was == ErrorState::BusOff && self.state != was {
            self.close(journal);
        }
    }

    pub(super) fn close(&mut self, journal: &mut Journal) {
        let Some(episode) = self.episode.take() else { return };
        let worst = episode.worst();
        let rule = match worst {
            ErrorState::BusOff => rules::BUS_OFF,
            _ => rules::BUS_ERRORS.at_level(severity(worst)),
        };
        journal.find(episode.first, rule, None, worst as u64, || episode.describe());
    }
}

fn severity(state: ErrorState) -> Severity {
    if state >= ErrorState::Passive { Severity::Error } else { Severity::Warning }
}

impl Episode {
    fn worst(&self) -> ErrorState {
        self.stages.last().map_or(ErrorState::Active, |stage| stage.0)
    }

    fn describe(&self) -> String {
        let mut parts = Vec::new();
        match self.errors {
            0 => {}
            1 => parts.push("an error frame".to_owned()),
            count => parts.push(format!("{count} error frames up to {}", self.last)),
        }
        let stages = self.stages.iter().map(|(state, at)| match state {
            ErrorState::BusOff => format!("bus-off at {at}"),
            state => format!("error {state} at {at}"),
        });
        let stages = stages.collect::<Vec<_>>().join(", ");
        if !stages.is_empty() {
            parts.push(format!("the logger's controller reached {stages}"));
        }
        if self.unacknowledged * 2 > self.errors {
            parts.push("nobody acknowledged: look at power, wiring and bit rate".into());
        } else if self.frames == 0 && self.worst() >= ErrorState::Passive {
            parts.push("no frame got through: look at the bit rate first, then termination".into());
        }
        parts.join("; ")
    }
}
