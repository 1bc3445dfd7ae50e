//! What a heartbeat, a guarding reply or a transmit PDO holds.

use canrig_wire::Frame;
use canrig_wire::canopen::{Direction, NmtState};

use super::{CanopenReplay, Lookahead, NodeState};
use crate::observe::decode::Names;
use crate::tools::replay::{Divergence, LogEntry, ModelFrame};

impl CanopenReplay {
    /// `model` is the frame's counterpart if they are `paired`, and else the model's latest.
    pub(super) fn compare_content(
        &mut self,
        entry: &LogEntry,
        model: Option<ModelFrame>,
        paired: bool,
        coming: Lookahead<'_>,
    ) {
        let frame = entry.frame;
        let differs = |kind| Divergence::at(*entry, kind, model);
        if frame.id() == self.id.error_control() {
            let toggle = |frame: Frame| frame.word() as u8 & NmtState::TOGGLE;
            let nmt = if let [byte] = frame.data() { NmtState::parse(*byte) } else { None };
            // Only a guarding reply toggles. In a heartbeat the bit is always 0
            // (Altivar 32 CANopen manual, "Node Guarding Service" and "Heartbeat Service").
            let due = if paired { model.map_or(0, |sent| toggle(sent.frame)) } else { 0 };
            if nmt.is_none() {
                self.findings.diverge(differs("the state differs"));
            } else if toggle(frame) != due && !self.is_early(entry) {
                self.findings.diverge(differs("the toggle bit differs"));
            }
            return self.require(entry, NodeState { nmt, ..NodeState::default() }, model, coming);
        }
        let Some((_, setup)) = self.comm.pdo(Direction::Transmit, frame.id()) else {
            let unlike = |it: Frame| if paired { it != frame } else { it.dlc() != frame.dlc() };
            if model.is_some_and(|sent| unlike(sent.frame)) {
                self.findings.diverge(differs("the content differs"));
            }
            return;
        };
        let length = frame.data().len();
        let mapped = setup.length();
        let lengths = || format!("{mapped} bytes where the device has {length}");
        match length {
            _ if length == mapped => {}
            ..8 => return self.findings.diverge(differs("the length differs").detail(lengths())),
            // Some devices fill every frame up to eight bytes.
            _ => {
                let name = format!("the padding of {}", frame.id());
                self.findings
                    .not_judged(name, *entry, model, || format!("the model maps {}", lengths()));
            }
        }
        self.compare_signals(entry, model, paired);
        // A node sends PDOs only while it is operational.
        let shown = NodeState { nmt: Some(NmtState::Operational), ..self.state_in_pdo(&frame) };
        self.require(entry, shown, model, coming);
    }

    /// Only states can fail. The device samples its other values at times that no frame shows.
    fn compare_signals(&mut self, entry: &LogEntry, model: Option<ModelFrame>, paired: bool) {
        let id = entry.frame.id();
        let Some(((slot, setup), sent)) = self.comm.pdo(Direction::Transmit, id).zip(model) else {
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
                self.findings.not_judged(names.full(address), *entry, model, values);
            }
        }
    }
}
