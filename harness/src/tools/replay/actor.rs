//! A model that hears recorded frames at their recorded times.
//!
//! No bus is simulated: the recording is what the bus did. The model has a clock of its own, which
//! can be hurried or held so that it boots when the recorded device did.

use std::collections::VecDeque;

use canrig_wire::node::{ControllerEvent, Output, Reading, Refusal};
use canrig_wire::{CanId, Duration, Frame, Instant, Node};

use super::outside::{ExternalAction, Outside};
use crate::Error;
use crate::observe::network::Member;

pub(super) struct Actor {
    node: Box<dyn Node>,
    /// On the capture's clock.
    now: Instant,
    /// On the model's own.
    local: Instant,
    held_until: Instant,
    /// How far the model was let ahead; its clock stands still until that is made up for.
    lead: Duration,
    powered: bool,
    open: bool,
    confirms: bool,
    listens: Option<Vec<CanId>>,
    /// What is still to happen, in order.
    agenda: VecDeque<ExternalAction>,
    /// What has happened.
    pub(super) happened: Vec<ExternalAction>,
    /// The frames that the model has sent since they were last taken.
    pub(super) sent: Vec<Frame>,
}

impl Actor {
    /// Powers the model on. Fails if it does not take one of the happenings.
    pub(super) fn new(
        member: &Member,
        mut agenda: Vec<ExternalAction>,
        now: Instant,
    ) -> Result<Self, Error> {
        let mut node = member.build()?;
        let mut spare = (!agenda.is_empty()).then(|| member.build()).transpose()?;
        for happening in &agenda {
            let (Outside::Stimulus(stimulus), Some(spare)) = (&happening.what, &mut spare) else {
                continue;
            };
            spare.stimulate(Instant::ZERO, stimulus).map_err(
                |Refusal { message, help, .. }| {
                    let help = help.map(|help| format!("; {help}")).unwrap_or_default();
                    Error::Usage(format!("{}: {message}{help}", member.name))
                },
            )?;
        }
        agenda.sort_by_key(|happening| happening.time);
        node.power_on(Instant::ZERO);
        let mut actor = Self {
            node,
            now,
            local: Instant::ZERO,
            held_until: Instant::ZERO,
            lead: Duration::ZERO,
            powered: true,
            open: true,
            confirms: false,
            listens: None,
            agenda: agenda.into(),
            happened: Vec::new(),
            sent: Vec::new(),
        };
        actor.drain();
        while let Some(early) = actor.next_due(now) {
            _ = actor.undergo(early.what);
        }
        Ok(actor)
    }

    pub(super) fn now(&self) -> Instant {
        self.now
    }

    /// The time that has passed for the model.
    pub(super) fn age(&self) -> Instant {
        self.local
    }

    pub(super) fn is_powered(&self) -> bool {
        self.powered
    }

    /// Whether the user said that something is about to happen.
    pub(super) fn expects_a_stimulus(&self, within: Duration) -> bool {
        let mut soon = self.agenda.iter().take_while(|next| next.time <= self.now + within);
        soon.any(|next| matches!(next.what, Outside::Stimulus(_)))
    }

    /// Runs to the next thing that is due by `until`, and says whether there was one.
    pub(super) fn step(&mut self, until: Instant) -> bool {
        self.now = self.now.max(self.held_until.min(until));
        let planned = self.agenda.front().map_or(Instant::NEVER, |next| next.time);
        let repaid = self.lead.min(until.min(planned) - self.now);
        (self.now, self.lead) = (self.now + repaid, self.lead - repaid);
        let span = until.min(planned) - self.now;
        let before = self.local;
        let timed_out = self.now >= self.held_until && self.hurry(before + span);
        self.now += self.local - before;
        if timed_out {
            return true;
        }
        let Some(next) = self.next_due(until) else { return false };
        // It was accepted before the replay began.
        _ = self.undergo(next.what);
        true
    }

    /// As [`step`](Self::step), on the model's own clock; the capture's stands still.
    pub(super) fn hurry(&mut self, until: Instant) -> bool {
        let due = self.node.poll_deadline().filter(|due| self.powered && *due <= until);
        self.local = self.local.max(due.unwrap_or(until));
        if due.is_some() {
            self.node.handle_timeout(self.local);
            self.drain();
        }
        due.is_some()
    }

    /// Lets the model run ahead to its next deadline, if that keeps it within `most` of the capture.
    pub(super) fn run_ahead(&mut self, most: Duration) -> bool {
        let before = self.local;
        let due = self.node.poll_deadline().filter(|due| *due - before + self.lead <= most);
        let ran = due.is_some_and(|due| self.hurry(due));
        self.lead = self.lead + (self.local - before);
        ran
    }

    /// Stops the model's clock and ears until then.
    pub(super) fn hold(&mut self, until: Instant) {
        self.held_until = until;
    }

    /// Says whether the frame reached the model.
    pub(super) fn hear(&mut self, frame: &Frame) -> bool {
        let listens = self.listens.as_ref().is_none_or(|ids| ids.contains(&frame.id()));
        let heard = listens && self.powered && self.open && self.now >= self.held_until;
        if heard {
            self.node.handle_frame(self.local, frame);
            self.drain();
        }
        heard
    }

    pub(super) fn undergo(&mut self, what: Outside) -> Result<(), Refusal> {
        match &what {
            Outside::Stimulus(stimulus) => self.node.stimulate(self.local, stimulus)?,
            Outside::Power { on } if *on == self.powered => return Ok(()),
            Outside::Power { on: true } => {
                (self.powered, self.open, self.listens) = (true, true, None);
                self.node.power_on(self.local);
            }
            Outside::Power { on: false } => {
                self.powered = false;
                self.node.power_off(self.local);
            }
        }
        self.happened.push(ExternalAction { time: self.now, what });
        self.drain();
        Ok(())
    }

    pub(super) fn probe(&self, name: &str) -> Option<Reading> {
        self.node.probe(self.local, name).ok()
    }

    pub(super) fn number(&self, name: &str) -> Option<i64> {
        match self.probe(name)? {
            Reading::Number(number) => Some(number),
            _ => None,
        }
    }

    fn next_due(&mut self, by: Instant) -> Option<ExternalAction> {
        self.agenda.front().filter(|next| next.time <= by)?;
        self.agenda.pop_front()
    }

    fn drain(&mut self) {
        while let Some(output) = self.node.poll_output() {
            match output {
                Output::Frame(frame) if self.open && self.powered => {
                    self.sent.push(frame);
                    if self.confirms {
                        self.node.handle_event(self.local, ControllerEvent::Sent(frame));
                    }
                }
                Output::Listen(ids) => self.listens = Some(ids),
                Output::Open(setup) => {
                    // At another bit rate than the bus's, it neither hears nor is heard.
                    (self.open, self.confirms) = (setup.bitrate.is_none(), setup.confirm_sent);
                }
                Output::Close => self.open = false,
                _ => {}
            }
        }
    }
}
