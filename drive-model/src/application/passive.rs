//! A device with no behaviour of its own, such as an I/O module known only by its EDS.

use canrig_wire::canopen::Emergency;
use canrig_wire::node::{Milestone, Refusal, Stimulus};

use super::{Application, Context, Event, Start};
use crate::profile::{Fault, Faults};
use crate::store::Slot;

/// Its inputs are its objects, and an error lasts as long as its cause.
#[derive(Clone)]
pub(super) struct Passive {
    faults: Faults,
    inputs: Vec<(Slot, i64)>,
    causes: Vec<Fault>,
    raised: Vec<Emergency>,
}

impl Passive {
    pub(super) fn new(faults: Faults) -> Self {
        Self { faults, inputs: Vec::new(), causes: Vec::new(), raised: Vec::new() }
    }
}

impl Application for Passive {
    fn start(&mut self, cx: &mut Context<'_>, _why: Start) {
        self.raised.clear();
        cx.emit(Event::AllCleared);
        for (slot, value) in &self.inputs {
            cx.store.set(*slot, *value);
        }
    }

    fn update(&mut self, cx: &mut Context<'_>) {
        let caused = |raised: &Emergency| self.causes.iter().any(|f| f.emergency == *raised);
        for gone in self.raised.extract_if(.., |raised| !caused(raised)) {
            cx.emit(Event::Cleared(gone));
        }
        for fault in &self.causes {
            if !self.raised.contains(&fault.emergency) {
                self.raised.push(fault.emergency);
                cx.emit(Event::Raised(fault.emergency));
                cx.reached(Milestone::Trip(fault.code.clone()));
            }
        }
    }

    fn stimulate(&mut self, cx: &mut Context<'_>, stimulus: &Stimulus) -> Result<(), Refusal> {
        match stimulus {
            Stimulus::Set { input, value } => {
                let layout = cx.store.layout();
                let param = layout.param(layout.resolve(input)?);
                if param.size().is_none() || param.entry.address.index < 0x2000 {
                    let cause = format!("`{input}` is no input: use a number from index 2000 on");
                    return Err(Refusal::new(cause));
                }
                let (slot, value) = (param.slot, param.parse(value, cx.store.id())?);
                self.inputs.retain(|(known, _)| *known != slot);
                self.inputs.push((slot, value));
                cx.store.set(slot, value);
            }
            Stimulus::Cause { code, present } => {
                let fault = self.faults.find_or_standard(code)?;
                self.causes.retain(|cause| cause.code != fault.code);
                self.causes.extend(present.then_some(fault));
            }
            _ => return Err(Refusal::new("the device does not take this stimulus")),
        }
        Ok(())
    }
}
