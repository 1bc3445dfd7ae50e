//! A run on models alone, to learn before the first real frame what it would send and need.

use super::bench::{Bench, Means};
use super::gate::admit;
use super::guard::{Guard, Permissions};
use super::link::Abilities;
use super::stand_in::Limits;
use crate::Error;
use crate::bus::{Event, EventKind, Need};

pub(super) struct Rehearsal {
    pub(super) bench: Bench,
    pub(super) guard: Box<dyn Guard>,
    pub(super) permissions: Permissions,
    pub(super) link: Abilities,
    /// What canrig would do, one line each, if that is wanted.
    pub(super) listing: Option<Vec<String>>,
    /// The first frame that the guard refuses. A listing goes on past it.
    pub(super) refusal: Option<String>,
}

impl Rehearsal {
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
        let action = match &event.kind {
            EventKind::Frame(frame) => {
                let frame = self.bench.to_wire(self.guard.as_ref(), frame);
                if self.bench.device(event.source).is_some() {
                    self.guard.note_heard(&frame);
                    return Ok(());
                }
                match admit(self.guard.as_mut(), self.permissions, self.link, &frame) {
                    Ok(()) => frame.to_string(),
                    Err(refusal) if self.listing.is_some() => {
                        self.refusal.get_or_insert(refusal.to_string());
                        self.guard.note_sent(&frame);
                        format!("{frame} refused")
                    }
                    Err(refusal) => return Err(refusal),
                }
            }
            EventKind::FaultBegan(_) | EventKind::FaultEnded(_) | EventKind::Input(_) => {
                format!("{}{}", event.kind, self.program(event).unwrap_or_default())
            }
            _ => return Ok(()),
        };
        if let Some(listing) = &mut self.listing {
            listing.push(format!("{} {action}", event.time));
        }
        Ok(())
    }
}
