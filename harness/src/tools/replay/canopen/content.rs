//! What a heartbeat, a guarding reply or a transmit PDO holds.

use canrig_wire::Frame;
use canrig_wire::canopen::{Direction, NmtState};

use super::{Device, Future, Shown};
use crate::observe::decode::Names;
use crate::tools::replay::findings::{Divergence, Sent};
use crate::tools::replay::timeline::Entry;

impl Device {
    /// `model` is the frame's counterpart if they are `paired`, and else the model's latest.
    pub(super) fn compare_content(
        &mut self,
        entry: &Entry,
        model: Option<Sent>,
        paired: bool,
        future: Future<'_>,
    ) {
        let frame = entry.frame;
        let differs = |kind| Divergence::at(*entry, kind, model);
        if frame.id() == self.id.error_control() {
            let toggle = |frame: Frame| frame.word() as u8 & NmtState::TOGGLE;
            let nmt = NmtState::parse(frame.word() as u8).filter(|_| frame.dlc() == 1);
            let due = model.filter(|_| paired).map_or(0, |sent| toggle(sent.frame));
            if nmt.is_none() {
                self.findings.diverge(differs("the state differs"));
            } else if toggle(frame) != due && !self.is_early(entry) {
                self.findings.diverge(differs("the toggle bit differs"));
            }
            return self.require(entry, Shown { nmt, ..Shown::default() }, model, future);
        }
        let Some((_, setup)) = self.wiring.pdo(Direction::Transmit, frame.id()) else {
            if model.is_some_and(|sent| {
                if paired { sent.frame != frame } else { sent.frame.dlc() != frame.dlc() }
            }) {
                self.findings.diverge(differs("the content differs"));
            }
            return;
        };
        let (length, mapped) = (frame.data().len(), setup.length());
        let lengths = || format!("{mapped} bytes where the device has {length}");
        match length {
            _ if length == mapped => {}
            ..8 => {
                return self.findings.diverge(differs("the length differs").detail(lengths()));
            }
            // Some devices fill every frame up to eight bytes.
            _ => {
                let name = format!("the padding of {}", frame.id());
                self.findings
                    .set_apart(name, *entry, model, || format!("the model maps {}", lengths()));
            }
        }
        self.compare_signals(entry, model, paired);
        let shown = Shown { nmt: Some(NmtState::Operational), ..self.shown_by_pdo(&frame) };
        self.require(entry, shown, model, future);
    }

    fn compare_signals(&mut self, entry: &Entry, model: Option<Sent>, paired: bool) {
        let id = entry.frame.id();
        let Some(((slot, setup), sent)) = self.wiring.pdo(Direction::Transmit, id).zip(model)
        else {
            return;
        };
        let recent = self.streams.get(&id).into_iter().flat_map(|stream| &stream.model);
        let mut recent =
            recent.filter(|it| !paired && it.time + self.timing.tolerance >= entry.time);
        if sent.frame == entry.frame || recent.any(|it| it.frame == entry.frame) {
            return;
        }
        let names = Names::new(Some(self.model.dictionary()));
        let ours = setup.signals(self.id, slot, sent.frame);
        for (device, ours) in setup.signals(self.id, slot, entry.frame).zip(ours) {
            let address = device.address;
            if device.raw != ours.raw && !self.is_judged_as_state(address, device.raw, ours.raw) {
                let values = || super::sdo::both(names, address, &device.value(), &ours.value());
                self.findings.set_apart(names.full(address), *entry, model, values);
            }
        }
    }
}
