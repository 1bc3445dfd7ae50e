//! A model that receives recorded frames at their recorded times.
//!
//! No bus is simulated: the recording is what the bus did. The model has a clock of its own, which
//! can be advanced or held so that it boots when the recorded device did.

use std::collections::VecDeque;

use canrig_wire::node::{ControllerEvent, Output, Reading, Refusal, Stimulus};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant, Node};

use crate::Error;
use crate::observe::network::Member;

/// What happens to a device other than through the bus, and so is in no capture.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ExternalAction {
    /// On the capture's clock.
    pub(crate) time: Instant,
    pub(crate) what: ExternalChange,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum ExternalChange {
    Stimulus(Stimulus),
    Power { on: bool },
}

impl ExternalChange {
    /// The cause of the fault with this code comes or goes.
    pub(crate) fn cause(code: &str, present: bool) -> Self {
        Self::Stimulus(Stimulus::Cause { code: code.to_owned(), present })
    }
}

pub(super) struct ModelRunner {
    node: Box<dyn Node>,
    /// On the capture's clock.
    pub(super) now: Instant,
    /// The time that has passed for the model.
    pub(super) model_time: Instant,
    /// Until then, the model's clock stands still and it receives nothing.
    pub(super) held_until: Instant,
    /// How far the model has run ahead. Its clock stands still until the capture catches up.
    lead: Duration,
    pub(super) powered: bool,
    open: bool,
    confirms: bool,
    listens: Option<Vec<CanId>>,
    /// What is still to happen, in order.
    scheduled: VecDeque<ExternalAction>,
    /// What has happened.
    pub(super) applied: Vec<ExternalAction>,
    /// The frames that the model has sent since they were last taken.
    pub(super) sent: Vec<Frame>,
}

impl ModelRunner {
    /// Powers the model on. Fails if it would refuse one of the scheduled actions.
    pub(super) fn new(
        member: &Member,
        mut scheduled: Vec<ExternalAction>,
        now: Instant,
    ) -> Result<Self, Error> {
        let mut node = member.build()?;
        if !scheduled.is_empty() {
            // A second copy tries them out, so that a mistake is reported before the replay starts.
            let mut spare = member.build()?;
            for action in &scheduled {
                if let ExternalChange::Stimulus(stimulus) = &action.what
                    && let Err(refusal) = spare.stimulate(Instant::ZERO, stimulus)
                {
                    let help = refusal.help.map(|help| format!("; {help}")).unwrap_or_default();
                    let cause = format!("{}: {}{help}", member.name, refusal.message);
                    return Err(Error::Usage(cause));
                }
            }
        }
        scheduled.sort_by_key(|action| action.time);
        node.power_on(Instant::ZERO);
        let mut runner = Self {
            node,
            now,
            model_time: Instant::ZERO,
            held_until: Instant::ZERO,
            lead: Duration::ZERO,
            powered: true,
            open: true,
            confirms: false,
            listens: None,
            scheduled: scheduled.into(),
            applied: Vec::new(),
            sent: Vec::new(),
        };
        runner.drain();
        while let Some(early) = runner.next_due(now) {
            _ = runner.apply(early.what);
        }
        Ok(runner)
    }

    /// Whether the user said that something is about to happen.
    pub(super) fn expects_a_stimulus(&self, within: Duration) -> bool {
        let mut soon = self.scheduled.iter().take_while(|next| next.time <= self.now + within);
        soon.any(|next| matches!(next.what, ExternalChange::Stimulus(_)))
    }

    /// Runs to the next thing that is due by `until`, and says whether there was one.
    pub(super) fn step(&mut self, until: Instant) -> bool {
        self.now = self.now.max(self.held_until.min(until));
        let planned = self.scheduled.front().map_or(Instant::NEVER, |next| next.time);
        let repaid = self.lead.min(until.min(planned) - self.now);
        self.now += repaid;
        self.lead = self.lead - repaid;
        let span = until.min(planned) - self.now;
        let before = self.model_time;
        let timed_out = self.now >= self.held_until && self.advance(before + span);
        self.now += self.model_time - before;
        if timed_out {
            return true;
        }
        let Some(next) = self.next_due(until) else { return false };
        // It was accepted before the replay began.
        _ = self.apply(next.what);
        true
    }

    /// As [`step`](Self::step), on the model's own clock; the capture's stands still.
    pub(super) fn advance(&mut self, until: Instant) -> bool {
        let due = self.node.poll_deadline().filter(|due| self.powered && *due <= until);
        self.model_time = self.model_time.max(due.unwrap_or(until));
        if due.is_some() {
            self.node.handle_timeout(self.model_time);
            self.drain();
        }
        due.is_some()
    }

    /// Lets the model run ahead to its next deadline, if that keeps it within `most` of the capture.
    pub(super) fn run_ahead(&mut self, most: Duration) -> bool {
        let before = self.model_time;
        let due = self.node.poll_deadline().filter(|due| *due - before + self.lead <= most);
        let ran = due.is_some_and(|due| self.advance(due));
        self.lead = self.lead + (self.model_time - before);
        ran
    }

    /// Says whether the frame reached the model.
    pub(super) fn receive(&mut self, frame: &Frame) -> bool {
        let listens = self.listens.as_ref().is_none_or(|ids| ids.contains(&frame.id()));
        let received = listens && self.powered && self.open && self.now >= self.held_until;
        if received {
            self.node.handle_frame(self.model_time, frame);
            self.drain();
        }
        received
    }

    pub(super) fn apply(&mut self, what: ExternalChange) -> Result<(), Refusal> {
        match &what {
            ExternalChange::Stimulus(stimulus) => self.node.stimulate(self.model_time, stimulus)?,
            ExternalChange::Power { on } if *on == self.powered => return Ok(()),
            ExternalChange::Power { on: true } => {
                self.powered = true;
                self.open = true;
                self.listens = None;
                self.node.power_on(self.model_time);
            }
            ExternalChange::Power { on: false } => {
                self.powered = false;
                self.node.power_off(self.model_time);
            }
        }
        self.applied.push(ExternalAction { time: self.now, what });
        self.drain();
        Ok(())
    }

    pub(super) fn power_cycle(&mut self) {
        _ = self.apply(ExternalChange::Power { on: false });
        _ = self.apply(ExternalChange::Power { on: true });
    }

    pub(super) fn probe(&self, name: &str) -> Option<Reading> {
        self.node.probe(self.model_time, name).ok()
    }

    pub(super) fn number(&self, name: &str) -> Option<i64> {
        if let Reading::Number(number) = self.probe(name)? { Some(number) } else { None }
    }

    pub(super) fn setting(&self, address: Address) -> Option<u32> {
        self.number(&address.to_string()).map(|value| value as u32)
    }

    fn next_due(&mut self, by: Instant) -> Option<ExternalAction> {
        if self.scheduled.front()?.time <= by { self.scheduled.pop_front() } else { None }
    }

    fn drain(&mut self) {
        while let Some(output) = self.node.poll_output() {
            match output {
                Output::Frame(frame) if self.open && self.powered => {
                    self.sent.push(frame);
                    if self.confirms {
                        self.node.handle_event(self.model_time, ControllerEvent::Sent(frame));
                    }
                }
                Output::Listen(ids) => self.listens = Some(ids),
                Output::Open(setup) => {
                    // At another bit rate than the bus's, it can neither receive nor send.
                    self.open = setup.bitrate.is_none();
                    self.confirms = setup.confirm_sent;
                }
                Output::Close => self.open = false,
                _ => {}
            }
        }
    }
}
