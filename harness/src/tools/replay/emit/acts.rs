//! The steps for what the master sent.

use canrig_wire::canopen::sdo::follower::SdoStep;
use canrig_wire::canopen::{Direction, Nmt, NmtCommand, NmtState, NodeId, Service};
use canrig_wire::{Duration, Frame, bits};

use super::draft::Draft;
use super::periodic::Cycle;
use super::step::{SendForm, StepKind};
use super::words;
use crate::observe::decode::Message;
use crate::tools::replay::LogEntry;

impl Draft<'_> {
    pub(super) fn on_wire(&self, frame: &Frame) -> Duration {
        self.played.network.bitrate.time(bits::length(frame) + bits::INTERMISSION)
    }

    pub(super) fn command(&mut self, entry: &LogEntry, nmt: Nmt) {
        let members = self.played.network.members.iter().filter_map(|it| it.canopen_id());
        let addressed: Vec<NodeId> = members.filter(|node| nmt.addresses(*node)).collect();
        for node in &addressed {
            self.node_draft(*node).nmt = Some(match nmt.command {
                NmtCommand::Start => NmtState::Operational,
                NmtCommand::Stop => NmtState::Stopped,
                _ => NmtState::PreOperational,
            });
        }
        let to = nmt.node.map_or(", node: all".into(), |node| self.node_key(node));
        let text = words::step("nmt", "command", words::snake_case(nmt.command), &to);
        match addressed.is_empty() {
            false => _ = self.push(entry.time, StepKind::Act(text, self.on_wire(&entry.frame))),
            true => self.send(entry, &Message::Unknown, None),
        }
    }

    /// A client's frame waits until it is known whether a named step can stand for its transfer.
    pub(super) fn request(&mut self, entry: &LogEntry, node: NodeId, step: &SdoStep) {
        if step.starts_transfer() {
            self.send_raw(node);
        }
        self.node_draft(node).request.push(*entry);
        match step.violation {
            Some(_) => self.send_raw(node),
            None => self.transferred(node, step, entry),
        }
    }

    pub(super) fn send_raw(&mut self, node: NodeId) {
        for LogEntry { time, frame, .. } in std::mem::take(&mut self.node_draft(node).request) {
            self.push(time, StepKind::Send { frame, form: SendForm::Raw, every: None });
        }
    }

    pub(super) fn send(&mut self, entry: &LogEntry, message: &Message, cycle: Option<Cycle>) {
        let LogEntry { time, frame, .. } = *entry;
        let unchanged = cycle.is_some() && self.cyclic.insert(frame.id(), frame) == Some(frame);
        if cycle.is_none_or(|cycle| cycle.first || !unchanged) {
            let form = self.form(&frame, message);
            let by = matches!(form, SendForm::Pdo { .. }).then_some(frame.id());
            for signal in self.decoder.signals(&frame) {
                if signal.slot.direction() == Direction::Receive {
                    self.image.command(self.place(signal.node, signal.address), signal.raw, by);
                }
            }
            self.push(time, StepKind::Send { frame, form, every: cycle.map(|cycle| cycle.every) });
        }
        self.image.set_cyclic(frame.id(), cycle.is_some_and(|cycle| !cycle.breaks_off));
        let Some(cycle @ Cycle { every, breaks_off: true, next, .. }) = cycle else { return };
        let watch = matches!(message, Message::Heartbeat { .. } | Message::GuardRequest { .. });
        let end = time + (next.map_or(every, |next| every.min(next - time))) / 2;
        let silence = next.map(|next| next - time).is_none_or(|gap| gap > every * 3 / 2);
        self.phase_error = self.phase_error.max(every);
        let stop = StepKind::Stop(frame.id());
        if !(watch && silence) {
            self.push(end, stop);
            return;
        }
        let remote = if frame.is_remote() { "R" } else { "" };
        let fault = match self.one_error_control {
            true => "fault: heartbeat_loss, node: master".into(),
            false => format!("fault: drop, frame: \"{}#{remote}*\"", frame.id()),
        };
        self.silence(&fault, time, cycle).comment = Some("The master falls silent.");
        if let Some(next) = next {
            self.push(next - every / 2, stop);
        }
    }

    fn form(&self, frame: &Frame, message: &Message) -> SendForm {
        match *message {
            Message::Sync { counter: None } if frame.id() == Service::SYNC_ID => SendForm::Sync,
            Message::GuardRequest { node } if *frame == Frame::remote(frame.id(), 1) => {
                SendForm::Guarding(self.node_key(node))
            }
            Message::Heartbeat { node, state, .. } if *frame == state.heartbeat(node) => {
                let id = (node.get() != 127).then(|| format!(", id: {node}"));
                let state = (state != NmtState::Operational)
                    .then(|| format!(", state: {}", words::snake_case(state)));
                SendForm::Heartbeat(id.into_iter().chain(state).collect())
            }
            Message::Pdo { .. } => self.pdo(frame).unwrap_or(SendForm::Raw),
            _ => SendForm::Raw,
        }
    }

    /// By signal, if the signals are all that the frame holds.
    fn pdo(&self, frame: &Frame) -> Option<SendForm> {
        let modelled = |node| self.decoder.model(node).is_some();
        let mut pdos = self.decoder.pdos_on(frame.id());
        let (node, slot, setup) =
            pdos.find(|(node, slot, _)| slot.direction() == Direction::Receive && modelled(*node))?;
        let names = self.decoder.names(node);
        let mut values = Vec::new();
        let mut bits = 0;
        for signal in setup.signals(node, slot, *frame) {
            let name = words::object(names, signal.address);
            let whole =
                names.entry(signal.address)?.data_type.size()? * 8 == usize::from(signal.bits);
            (whole && values.iter().all(|(other, _)| *other != name)).then_some(())?;
            values.push((name, words::number(signal.address, signal.value().as_integer()?)));
            bits += usize::from(signal.bits);
        }
        let keys = format!(", pdo: {}{}", slot.to_string().to_lowercase(), self.node_key(node));
        let exact =
            bits > 0 && bits == 8 * frame.data().len() && setup.length() == frame.data().len();
        exact.then_some(SendForm::Pdo { keys, values, names_all: false })
    }
}
