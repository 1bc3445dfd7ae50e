//! The steps for DeviceNet traffic.

use canrig_wire::Frame;
use canrig_wire::devicenet::{MacId, Purpose, Service, Signal, SupervisorState};

use super::draft::Draft;
use super::step::StepKind;
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning};
use crate::tools::replay::{LogEntry, Played};

/// The step that waits for the models to start. A card takes less than 3 s to get online.
pub(super) fn boot_step(played: &Played) -> String {
    let has_cards = played.network.members.iter().any(|member| member.mac_id().is_some());
    if has_cards { "wait: 3s" } else { "expect_boot" }.to_owned()
}

impl Draft<'_> {
    /// The step for a request that allocates productions. They must be acknowledged when the model
    /// sends them, so the scanner allocates their connection, and then does that.
    pub(super) fn allocation(&self, frame: &Frame, message: &DeviceNetMessage) -> Option<StepKind> {
        let Meaning::Request(request) = &message.meaning else { return None };
        let choice = request.choice().filter(|choice| choice.is_valid() && choice.produces())?;
        let name = &self.played.network.members.iter().find(|it| it.mac_id() == message.mac)?.name;
        let master = MacId::from_low_bits(frame.word() as u8);
        let text =
            format!("allocate: {{ node: {name}, connections: [{choice}], master: {master} }}");
        (request.service == Service::ALLOCATE).then(|| StepKind::Act(text, self.on_wire(frame) * 2))
    }

    /// A frame of a modelled slave: each reply by its bytes, and each change of the drive's state.
    pub(super) fn expect_of_slave(
        &mut self,
        entry: &LogEntry,
        telegram: &DeviceNetMessage,
        member: usize,
    ) {
        let LogEntry { time, frame, line } = *entry;
        let name = &self.played.network.members[member].name;
        match &telegram.meaning {
            Meaning::Reply(..) | Meaning::Fragment(..) | Meaning::Receipt { .. } => {
                let own_value = self.played.histories[member].unjudged_replies.contains(&line);
                let start = Frame::from_word(frame.id(), frame.word(), 2);
                let pattern = if own_value { format!("{start}*") } else { frame.to_string() };
                self.expect_frame(time, pattern);
            }
            Meaning::Io(Purpose::PollResponse | Purpose::Production, _) => {
                let shown = telegram.signals(&frame).find_map(|(signal, value)| match signal {
                    Signal::STATE => Some(format!("state: {}", SupervisorState::name_of(value)?)),
                    Signal::FAULTED => Some(format!("faulted: {value}")),
                    Signal::STATUSWORD => {
                        Some(format!("statusword: {{ value: 0x{:02X}, mask: 0x4F }}", value & 0x4F))
                    }
                    _ => None,
                });
                let Some(shown) = shown.filter(|it| self.inputs.get(&member) != Some(it)) else {
                    return;
                };
                let keys = format!("node: {name}, values: {{ {shown} }}");
                self.inputs.insert(member, shown);
                self.expectation(time, "expect_inputs", keys, true);
            }
            _ => {}
        }
    }
}
