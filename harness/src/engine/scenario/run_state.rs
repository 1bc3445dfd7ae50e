//! What the steps of one run share, and the warnings that they give.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use canrig_input::Span;
use canrig_reports::Warning;
use canrig_wire::{Duration, Instant};

use super::file::Version;
use super::plan::{Origin, Plan};
use super::template::RunValues;
use crate::engine::master::{ImageConflict, Master, PdoFill};

/// More warnings of one kind would only hide the others.
pub(super) const MAX_WARNINGS: usize = 20;
pub(super) const MORE_WARNINGS: &str = "; further warnings of this kind are left out";

const VERSION_1: &str = "version_1";
const USE_VERSION_2: &str = "write `version: 2`, in which steps happen in order; put \
                             expectations that start together under `any_order`";

pub(crate) struct RunState<'a> {
    pub(crate) master: Master<'a>,
    pub(super) event_limit: u64,
    pub(super) values: RunValues,
    /// The step under way, and the version of its file.
    pub(super) origin: Origin,
    pub(super) version: Version,
    /// When its turn came.
    pub(super) began: Instant,
    pub(crate) warnings: Vec<Warning>,
    /// The lines that have had a warning of each kind.
    warned: BTreeMap<&'static str, BTreeSet<(String, u32)>>,
}

impl<'a> RunState<'a> {
    pub(crate) fn new(mut master: Master<'a>, plan: &Plan) -> Self {
        master.sdo_gap = plan.sdo_gap;
        master.decoder = plan.network.decoder();
        let nowhere =
            Origin { source: Arc::new(canrig_input::Source::new("", "")), span: Span::default() };
        Self {
            master,
            event_limit: plan.event_limit,
            values: RunValues::new(),
            origin: nowhere,
            version: Version::Two,
            began: Instant::ZERO,
            warnings: Vec::new(),
            warned: BTreeMap::new(),
        }
    }

    pub(super) fn pdo_fill(&self) -> PdoFill {
        match self.version {
            Version::One => PdoFill::LastFrame,
            Version::Two => PdoFill::Image,
        }
    }

    /// Warns of the step under way, once for its line.
    pub(super) fn warn(
        &mut self,
        kind: &'static str,
        help: &str,
        message: impl FnOnce(&Master<'_>) -> String,
    ) {
        let lines = self.warned.entry(kind).or_default();
        let line = (self.origin.source.name().to_owned(), self.origin.span.line);
        if lines.len() > MAX_WARNINGS || !lines.insert(line) {
            return;
        }
        let mut message = message(&self.master);
        if lines.len() > MAX_WARNINGS {
            message += MORE_WARNINGS;
        }
        let place = Some(self.origin.place());
        self.warnings.push(Warning { place, ..Warning::new(kind, message, help) });
    }

    /// Warns that version 2 would judge this expectation by another time or frame.
    pub(super) fn warn_of_order(&mut self, message: impl FnOnce(&Master<'_>) -> String) {
        if self.version == Version::One {
            self.warn(VERSION_1, USE_VERSION_2, message);
        }
    }

    /// For a step that watches for `lasting`, and has missed or repeated this much of it.
    pub(super) fn warn_of_shift(&mut self, lasting: Duration, shift: Duration) {
        // The reply to a request takes a moment, which changes nothing that matters.
        if shift > lasting / 100 {
            self.warn_of_order(|_| {
                let rest = lasting - shift;
                format!("`for: {lasting}` counts from the mark, so it reaches only {rest} past the step before")
            });
        }
    }

    /// For an expectation with a time bound that has failed.
    pub(super) fn warn_of_lead(&mut self) {
        let lead = self.master.lead();
        if lead > Duration::ZERO {
            self.warn_of_order(|_| {
                format!("this step counts from the mark, {lead} before the step before it ended")
            });
        }
    }

    /// Warns if the step has sent a PDO that version 2 would fill otherwise.
    pub(super) fn warn_of_image(&mut self) {
        let Some(conflict) = self.master.take_image_conflict() else { return };
        let help = "write `version: 2`, in which a PDO carries what `state` and `write` last gave";
        self.warn(VERSION_1, help, |master| match conflict {
            ImageConflict::Sent { frame, from_image } => {
                let meaning = master.decoder.clone().explain(&frame);
                format!("it sends {frame} ({meaning}), where version 2 would send {from_image}")
            }
            ImageConflict::Overwritten(node, address) => {
                let object = master.decoder.names(node).full(address);
                format!("a cyclic PDO goes on sending the old value of {object}")
            }
        });
    }
}
