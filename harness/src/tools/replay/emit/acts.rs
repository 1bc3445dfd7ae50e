//! The steps for what the master sent.

use canrig_wire::canopen::sdo::Request;
use canrig_wire::canopen::{Direction, Nmt, NmtCommand, NmtState, NodeId};
use canrig_wire::{Duration, Frame, bits};

use super::draft::Draft;
use super::periodic::Beat;
use super::step::{Form, Kind};
use super::words;
use crate::observe::decode::{Message, SdoPart, SdoStep};
use crate::tools::replay::timeline::Entry;

impl Draft<'_> {
    pub(super) fn on_wire(&self, frame: &Frame) -> Duration {
        self.played.network.bitrate.time(bits::length(frame) + bits::INTERMISSION)
    }

    pub(super) fn command(&mut self, entry: &Entry, nmt: Nmt) {
        let members = self.played.network.members.iter().filter_map(|it| it.canopen_id());
        let addressed: Vec<NodeId> = members.filter(|node| nmt.addresses(*node)).collect();
        for node in &addressed {
            self.told(*node).nmt = Some(match nmt.command {
                NmtCommand::Start => NmtState::Operational,
                NmtCommand::Stop => NmtState::Stopped,
                _ => NmtState::PreOperational,
            });
        }
        let to = nmt.node.map_or(", node: all".into(), |node| self.node_key(node));
        let text = words::step("nmt", "command", words::snake_case(nmt.command), &to);
        match addressed.is_empty() {
            false => _ = self.push(entry.time, Kind::Act(text, self.on_wire(&entry.frame))),
            true => self.send(entry, &Message::Unknown, None),
        }
    }

    /// A client's frame waits until it is known whether a named step can stand for its transfer.
    pub(super) fn request(&mut self, entry: &Entry, node: NodeId, step: &SdoStep) {
        use Request::{BlockDownload, BlockUpload, Download, Upload};
        if let SdoPart::Request(
            Download { .. } | Upload { .. } | BlockDownload { .. } | BlockUpload { .. },
        ) = step.part
        {
            self.send_raw(node);
        }
        self.told(node).request.push(*entry);
        match step.oddity {
            Some(_) => self.send_raw(node),
            None => self.transferred(node, step, entry),
        }
    }

    pub(super) fn send_raw(&mut self, node: NodeId) {
        for Entry { time, frame, .. } in std::mem::take(&mut self.told(node).request) {
            self.push(time, Kind::Send { frame, form: Form::Raw, every: None });
        }
    }

    pub(super) fn send(&mut self, entry: &Entry, message: &Message, beat: Option<Beat>) {
        let Entry { time, frame, .. } = *entry;
        let unchanged = beat.is_some() && self.cyclic.insert(frame.id(), frame) == Some(frame);
        if beat.is_none_or(|beat| beat.first || !unchanged) {
            let (form, every) = (self.form(&frame, message), beat.map(|beat| beat.every));
            self.push(time, Kind::Send { frame, form, every });
        }
        let Some((Beat { every, .. }, next)) = beat.and_then(|beat| Some((beat, beat.ends?)))
        else {
            return;
        };
        let watch = matches!(message, Message::Heartbeat { .. } | Message::GuardRequest { .. });
        let end = time + (next.map_or(every, |next| every.min(next - time))) / 2;
        let silence = next.map(|next| next - time).is_none_or(|gap| gap > every * 3 / 2);
        self.blur = self.blur.max(every);
        let stop = Kind::Stop { id: frame.id(), text: format!("stop: \"{}\"", frame.id()) };
        if !(watch && silence) {
            self.push(end, stop);
            return;
        }
        let fault: String = match self.one_watch {
            true => "fault: heartbeat_loss, node: master".into(),
            false => format!(
                "fault: drop, frame: \"{}#{}*\"",
                frame.id(),
                if frame.is_remote() { "R" } else { "" }
            ),
        };
        self.silence(&fault, time, every, next).comment = Some("The master falls silent.");
        if let Some(next) = next {
            self.push(next - every / 2, stop);
        }
    }

    fn form(&self, frame: &Frame, message: &Message) -> Form {
        match *message {
            Message::Sync { counter: None } if frame.id().value() == 0x80 => Form::Sync,
            Message::GuardRequest { node } if *frame == Frame::remote(frame.id(), 1) => {
                Form::Guarding(self.node_key(node))
            }
            Message::Heartbeat { node, state, .. } if *frame == state.heartbeat(node) => {
                let id = (node.get() != 127).then(|| format!(", id: {node}"));
                let state = (state != NmtState::Operational)
                    .then(|| format!(", state: {}", words::snake_case(state)));
                Form::Heartbeat(id.into_iter().chain(state).collect())
            }
            Message::Pdo { .. } => self.pdo(frame).unwrap_or(Form::Raw),
            _ => Form::Raw,
        }
    }

    /// By signal, if the signals are all that the frame holds.
    fn pdo(&self, frame: &Frame) -> Option<Form> {
        let modelled = |node| self.decoder.model(node).is_some();
        let mut pdos = self.decoder.pdos_on(frame.id());
        let (node, slot, setup) =
            pdos.find(|(node, slot, _)| slot.direction() == Direction::Receive && modelled(*node))?;
        let (names, mut values) = (self.decoder.names(node), Vec::new());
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
        exact.then_some(Form::Pdo(keys, values))
    }
}
