//! The steps for DeviceNet traffic.

use canrig_wire::Frame;
use canrig_wire::devicenet::{Purpose, Request, Service, Signal, SupervisorState};

use super::draft::Draft;
use super::periodic::Beat;
use super::step::Kind;
use crate::observe::decode::Message;
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning};
use crate::tools::replay::Played;
use crate::tools::replay::timeline::Entry;

/// The step that waits for the models to start. A card takes less than 3 s to get online.
pub(super) fn boot_step(played: &Played) -> String {
    let has_cards = played.network.members.iter().any(|member| member.mac_id().is_some());
    if has_cards { "wait: 3s" } else { "expect_boot" }.to_owned()
}

impl Draft<'_> {
    fn slave_name(&self, telegram: &DeviceNetMessage) -> Option<&str> {
        let mut members = self.played.network.members.iter();
        members.find(|it| it.mac_id() == telegram.mac).map(|it| it.name.as_str())
    }

    /// A frame that a slave's model heard. Productions must be acknowledged when the model sends
    /// them, so a connection for them is allocated by the scanner, which then does that.
    pub(super) fn act_on_slave(
        &mut self,
        entry: &Entry,
        (message, telegram): (&Message, &DeviceNetMessage),
        beat: Option<Beat>,
    ) {
        match (&telegram.meaning, self.slave_name(telegram)) {
            (
                Meaning::Request(request @ Request { service: Service::ALLOCATE, .. }),
                Some(name),
            ) if request.choice().is_some_and(|it| it.is_valid() && it.produces()) => {
                let (choice, master) =
                    (request.choice().unwrap_or_default(), entry.frame.word() & 0x3F);
                let text = format!(
                    "allocate: {{ node: {name}, connections: [{choice}], master: {master} }}"
                );
                self.push(entry.time, Kind::Act(text, self.on_wire(&entry.frame) * 2));
            }
            // Requests that happen to come evenly are still a dialogue.
            (Meaning::Io(..), _) => self.send(entry, message, beat),
            _ => self.send(entry, message, None),
        }
    }

    /// A frame of a modelled slave: each reply by its bytes, and each change of the drive's state.
    pub(super) fn expect_of_slave(
        &mut self,
        entry: &Entry,
        telegram: &DeviceNetMessage,
        member: usize,
    ) {
        let Entry { time, frame, line } = *entry;
        let name = &self.played.network.members[member].name;
        match &telegram.meaning {
            Meaning::Reply(..) | Meaning::Fragment(..) | Meaning::Receipt { .. } => {
                let own_value = self.played.histories[member].own_replies.contains(&line);
                let start = Frame::from_word(frame.id(), frame.word(), 2);
                let pattern = if own_value { format!("{start}*") } else { frame.to_string() };
                self.expectation(time, "expect", format!("frame: \"{pattern}\""), false);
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
