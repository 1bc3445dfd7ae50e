//! A run on models alone, to learn before the first real frame what it would send and need.

use std::collections::BTreeSet;
use std::fmt::Display;

use canrig_wire::Frame;

use super::bench::{Bench, Means, needs_stored};
use super::gate::admit;
use super::guard::{Guard, Permissions};
use super::link::Abilities;
use super::stand_in::Limits;
use crate::Error;
use crate::base::bus::{Event, EventKind, Need, Port};

pub(super) struct Rehearsal {
    pub(super) bench: Bench,
    pub(super) guard: Box<dyn Guard>,
    pub(super) permissions: Permissions,
    pub(super) link: Abilities,
    pub(super) started: BTreeSet<Port>,
    /// What canrig would do, one line each, if that is wanted.
    pub(super) listing: Option<Vec<String>>,
    /// The first frame that the guard refuses. A listing goes on past it.
    pub(super) refusal: Option<String>,
}

impl Rehearsal {
    fn list(&mut self, event: &Event, action: impl Display) {
        if let Some(listing) = &mut self.listing {
            listing.push(format!("{} {action}", event.time));
        }
    }

    fn send(&mut self, event: &Event, frame: &Frame) -> Result<(), Error> {
        match admit(self.guard.as_mut(), self.permissions, self.link, frame) {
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

    /// A real node's first start is when its parameters are written; a second would lose them.
    fn hear(&mut self, event: &Event, frame: &Frame) -> Result<(), Error> {
        self.guard.note_heard(frame);
        if !self.guard.announces_start(frame) {
            return Ok(());
        }
        let is_first = self.started.insert(event.source);
        for (param, request) in self.bench.params_to_write(self.guard.as_ref(), event.source)? {
            if !is_first {
                return Err(needs_stored(&param));
            }
            self.send(event, &request)?;
        }
        Ok(())
    }

    fn program(&self, event: &Event) -> Option<String> {
        let EventKind::FaultBegan(injection) = &event.kind else { return None };
        match self.bench.means(self.guard.as_ref(), &Need::Inject((**injection).clone())).ok()? {
            Means::Switch(switch) => Some(format!(": `{}`, later `{}`", switch.begin, switch.end)),
            Means::Flood(flood) => Some(format!(": {} times {}", flood.count, flood.frame)),
            _ => None,
        }
    }
}

impl Limits for Rehearsal {
    fn lacks(&self, need: &Need) -> Option<String> {
        self.bench.means(self.guard.as_ref(), need).err()
    }

    fn review(&mut self, event: &Event) -> Result<(), Error> {
        match &event.kind {
            EventKind::Frame(frame) => {
                let frame = self.bench.to_wire(self.guard.as_ref(), frame);
                match self.bench.device(event.source) {
                    Some(_) => self.hear(event, &frame)?,
                    None => self.send(event, &frame)?,
                }
            }
            EventKind::FaultBegan(_) | EventKind::FaultEnded(_) | EventKind::Input(_) => {
                self.list(
                    event,
                    format_args!("{}{}", event.kind, self.program(event).unwrap_or_default()),
                );
            }
            _ => {}
        }
        Ok(())
    }
}
