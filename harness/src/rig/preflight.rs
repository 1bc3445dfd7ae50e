//! A run on models alone, to learn before the first real frame what it would send and need.

use std::collections::BTreeSet;
use std::fmt::Display;

use canrig_wire::Frame;

use super::gate::admit;
use super::guard::Guard;
use super::interrupt;
use super::limited_sim::BusLimits;
use super::link::LinkFeatures;
use super::nodes::{Mechanism, RigNodes, needs_stored};
use crate::Error;
use crate::base::bus::{Event, EventKind, Need, Port};

pub(super) struct Preflight {
    nodes: RigNodes,
    guard: Box<dyn Guard>,
    link: LinkFeatures,
    started: BTreeSet<Port>,
    /// In a dry run, what canrig would do, one line each.
    listing: Option<Vec<String>>,
    /// The first frame that the guard refuses. A listing goes on past it.
    refusal: Option<String>,
}

impl Preflight {
    pub(super) fn new(nodes: RigNodes, link: LinkFeatures, dry_run: bool) -> Result<Self, Error> {
        let survey = ["reset each real node and read its set-up, unless that is known".into()];
        let resets = nodes.real_ids().map(|id| format!("reset node {id}"));
        let listing = dry_run.then_some(survey.into_iter().chain(resets).collect());
        let guard = nodes.guard()?;
        Ok(Self { nodes, guard, link, started: BTreeSet::new(), listing, refusal: None })
    }

    /// What a dry run prints; otherwise nothing.
    pub(super) fn into_listing(self) -> Vec<String> {
        let Some(lines) = self.listing else { return Vec::new() };
        let skip = |reason| format!("would be skipped, with none of this sent: {reason}");
        self.refusal.map(skip).into_iter().chain(lines).chain(self.guard.describe_stop()).collect()
    }

    fn list(&mut self, event: &Event, action: impl Display) {
        if let Some(listing) = &mut self.listing {
            listing.push(format!("{} {action}", event.time));
        }
    }

    fn send(&mut self, event: &Event, frame: &Frame) -> Result<(), Error> {
        match admit(self.guard.as_mut(), self.nodes.permissions, self.link, frame) {
            Ok(()) => self.list(event, frame),
            Err(refusal) if self.listing.is_some() => {
                self.refusal.get_or_insert(refusal.to_string());
                self.guard.note_sent(frame);
                self.list(event, format_args!("{frame} refused"));
            }
            Err(refusal) => return Err(refusal),
        }
        Ok(())
    }

    /// Parameters are written at a real node's first boot-up. A second one would lose them.
    fn receive(&mut self, event: &Event, frame: &Frame) -> Result<(), Error> {
        self.guard.note_heard(frame);
        if !self.guard.announces_start(frame) {
            return Ok(());
        }
        let is_first = self.started.insert(event.source);
        for (param, request) in self.nodes.params_to_write(self.guard.as_ref(), event.source)? {
            if !is_first {
                return Err(needs_stored(&param));
            }
            self.send(event, &request)?;
        }
        Ok(())
    }

    fn program(&self, event: &Event) -> Option<String> {
        let EventKind::FaultBegan(injection) = &event.kind else { return None };
        let need = Need::Inject((**injection).clone());
        match self.nodes.mechanism(self.guard.as_ref(), &need).ok()? {
            Mechanism::FaultPrograms(it) => Some(format!(": `{}`, later `{}`", it.begin, it.end)),
            Mechanism::Burst(burst) => Some(format!(": {} times {}", burst.count, burst.frame)),
            _ => None,
        }
    }
}

impl BusLimits for Preflight {
    fn lacks(&self, need: &Need) -> Option<String> {
        self.nodes.mechanism(self.guard.as_ref(), need).err()
    }

    fn review(&mut self, event: &Event) -> Result<(), Error> {
        // Signals are caught by now, so a long run would otherwise ignore them.
        interrupt::check()?;
        match &event.kind {
            EventKind::Frame(frame) => {
                let frame = self.nodes.to_wire(self.guard.as_ref(), frame);
                match self.nodes.device(event.source) {
                    Some(_) => self.receive(event, &frame)?,
                    None => self.send(event, &frame)?,
                }
            }
            EventKind::FaultBegan(_) | EventKind::FaultEnded(_) | EventKind::Input(_) => {
                let program = self.program(event).unwrap_or_default();
                self.list(event, format_args!("{}{program}", event.kind));
            }
            _ => {}
        }
        Ok(())
    }
}
