//! A device with no behaviour of its own, such as an I/O module known only by its EDS.

use std::collections::BTreeMap;

use canrig_wire::canopen::Emergency;
use canrig_wire::canopen::objects::MANUFACTURER_AREA;
use canrig_wire::node::{Milestone, Refusal};

use crate::application::{Application, Context, Notification, StartCause};
use crate::faults::{Fault, Faults};
use crate::store::Slot;

/// Its inputs are its objects, and an error lasts as long as its cause.
#[derive(Clone, Default)]
pub(crate) struct Passive {
    faults: Faults,
    inputs: BTreeMap<Slot, i64>,
    causes: Vec<Fault>,
    raised: Vec<Emergency>,
}

impl Passive {
    pub(crate) fn new(faults: Faults) -> Self {
        Self { faults, ..Self::default() }
    }
}

impl Application for Passive {
    fn start(&mut self, cx: &mut Context, _why: StartCause) {
        self.raised.clear();
        cx.emit(Notification::AllCleared);
        for (slot, value) in &self.inputs {
            cx.store.set(*slot, *value);
        }
    }

    fn update(&mut self, cx: &mut Context) {
        let caused = |raised: &Emergency| self.causes.iter().any(|f| f.emergency == *raised);
        for gone in self.raised.extract_if(.., |raised| !caused(raised)) {
            cx.emit(Notification::Cleared(gone));
        }
        for fault in &self.causes {
            if !self.raised.contains(&fault.emergency) {
                self.raised.push(fault.emergency);
                cx.emit(Notification::Raised(fault.emergency));
                cx.reached(Milestone::Trip(fault.code.clone()));
            }
        }
    }

    fn set_input(&mut self, cx: &mut Context, input: &str, value: &str) -> Result<(), Refusal> {
        let param = cx.store.layout.resolve(input)?;
        if param.size().is_none() || param.entry.address.index < *MANUFACTURER_AREA.start() {
            let cause = format!("`{input}` is no input: use a number from index 2000 on");
            return Err(Refusal::new(cause));
        }
        let slot = param.slot;
        let value = param.parse(value, cx.store.id)?;
        self.inputs.insert(slot, value);
        cx.store.set(slot, value);
        Ok(())
    }

    fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        let fault = self.faults.find_or_standard(code)?;
        self.causes.retain(|cause| cause.code != fault.code);
        self.causes.extend(present.then_some(fault));
        Ok(())
    }
}
