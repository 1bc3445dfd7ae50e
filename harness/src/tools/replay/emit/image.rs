//! A scenario's master has one image of what it commands. The capture's master need not have had one.

use std::collections::{BTreeMap, BTreeSet};

use canrig_wire::CanId;
use canrig_wire::canopen::NodeId;
use canrig_wire::od::Address;

use super::step::{SendForm, Step, StepKind};

/// An object by its node and its first address.
pub(super) type Place = (NodeId, Address);

/// Finds the RPDOs whose objects got another value by another way.
#[derive(Default)]
pub(super) struct Image {
    /// For each object, what each RPDO last carried.
    carried: BTreeMap<Place, BTreeMap<CanId, u64>>,
    running: BTreeSet<CanId>,
    /// The image does not always hold their last values, so each of their steps names all.
    overwritten: BTreeSet<CanId>,
    /// They were cyclic when that happened. Only a raw frame goes on as it was.
    contested: BTreeSet<CanId>,
}

impl Image {
    /// An object gets a value; `by` is the identifier if a `pdo` step gives it.
    pub(super) fn command(&mut self, place: Place, value: u64, by: Option<CanId>) {
        let carriers = self.carried.entry(place).or_default();
        carriers.extend(by.map(|id| (id, value)));
        for (id, _) in carriers.iter().filter(|(_, carried)| **carried != value) {
            self.overwritten.insert(*id);
            self.contested.extend(self.running.get(id));
        }
    }

    pub(super) fn set_cyclic(&mut self, id: CanId, cyclic: bool) {
        if cyclic {
            self.running.insert(id)
        } else {
            self.running.remove(&id)
        };
    }

    /// Rewrites the steps that would not send the frames of the capture.
    pub(super) fn keep_frames(&self, steps: &mut [Step]) {
        for step in steps {
            let StepKind::Send { frame, form, every } = &mut step.kind else { continue };
            if every.is_some() && self.contested.contains(&frame.id()) {
                *form = SendForm::Raw;
            } else if let SendForm::Pdo { names_all, .. } = form {
                *names_all = self.overwritten.contains(&frame.id());
            }
        }
    }
}
