//! One frame in one line.

use canrig_input::text::excerpt;
use canrig_wire::Frame;
use canrig_wire::canopen::{Emergency, NodeId, PdoSlot, Service};
use chrono::{Days, NaiveDate};

use super::sdo::{bytes, describe_step};
use super::{Decoder, Message, ServiceKind};

impl Decoder {
    /// The line for the frame that was just [`read`](Self::read) as `message`.
    pub(crate) fn describe(&self, frame: &Frame, message: &Message) -> String {
        match message {
            Message::Nmt(nmt) => match nmt.node {
                Some(node) => format!("NMT {}, node {node}", nmt.command),
                None => format!("NMT {}, all nodes", nmt.command),
            },
            Message::Sync { counter: Some(counter) } => format!("SYNC {counter}"),
            Message::Sync { counter: None } => "SYNC".into(),
            Message::Time { days, millis } => format!("TIME {}", time_of_day(*days, *millis)),
            Message::Emergency { node, emergency } => self.describe_emergency(*node, *emergency),
            Message::BootUp { .. } => "boot-up".into(),
            Message::Heartbeat { state, .. } => format!("heartbeat, {state}"),
            Message::GuardRequest { .. } => "guarding request".into(),
            Message::GuardReply { state, toggle, .. } => {
                format!("guarding reply, {state}, toggle {}", u8::from(*toggle))
            }
            Message::Sdo { node, step } => describe_step(step, self.names(*node)),
            Message::Pdo { slot, in_use: false, .. } => format!("{slot} identifier, not in use"),
            Message::Pdo { node, slot, .. } => self.describe_pdo(*node, *slot, frame),
            Message::PdoRequest { slot, .. } => format!("remote request for {slot}"),
            Message::Lss { request, command } => {
                format!("LSS {}{}", lss(*command), if *request { "" } else { ", answer" })
            }
            Message::Malformed(service) => malformed(*service, frame),
            Message::DeviceNet(message) => self.devicenet.describe(frame, message),
            Message::Unknown => "no CANopen service".into(),
        }
    }

    fn describe_emergency(&self, node: NodeId, emergency: Emergency) -> String {
        let vendor = self.model(node).and_then(|model| model.emergency_text(&emergency));
        let meaning = vendor.as_deref().unwrap_or(emergency.standard_meaning());
        let mut text = format!("EMCY 0x{:04X}, {}", emergency.code, excerpt(meaning));
        if emergency.register != 0 {
            text += &format!(", register 0x{:02X}", emergency.register);
        }
        text
    }

    fn describe_pdo(&self, node: NodeId, slot: PdoSlot, frame: &Frame) -> String {
        let names = self.names(node);
        let length = frame.data().len();
        let Some(setup) = self.pdo(node, slot).filter(|setup| !setup.mapping.is_empty()) else {
            return format!("{slot}, {}", bytes(length));
        };
        let mut text = slot.to_string();
        for (place, signal) in setup.signals(node, slot, *frame).enumerate() {
            let value = names.show(signal.address, &signal.value());
            let separator = if place == 0 { " " } else { ", " };
            text.extend([separator, &names.short(signal.address), " = ", &value]);
        }
        if length < setup.length() || length > setup.length() && setup.complete {
            text += &format!(" ({} for a mapping of {})", bytes(length), setup.length());
        }
        text
    }
}

fn malformed(service: Service, frame: &Frame) -> String {
    let name = match ServiceKind::of(service) {
        ServiceKind::Heartbeat => "heartbeat".to_owned(),
        kind => kind.name().to_uppercase(),
    };
    match (service, frame.data()) {
        _ if frame.is_remote() => format!("remote frame on the {name} identifier"),
        (Service::Nmt, [command, 0..=127]) => format!("NMT with unknown command 0x{command:02X}"),
        (Service::Nmt, [_, node]) => format!("NMT for impossible node {node}"),
        (Service::ErrorControl(_), [state, ..]) => {
            format!("heartbeat, unknown state 0x{state:02X}")
        }
        (_, data) => format!("malformed {name} of {}", bytes(data.len())),
    }
}

/// The command specifiers of CiA 305.
fn lss(command: u8) -> &'static str {
    match command {
        0x04 => "switch state of all nodes",
        0x11 => "set node id",
        0x13 => "set bit rate",
        0x15 => "activate bit rate",
        0x17 => "store configuration",
        0x40..=0x44 => "select one node",
        0x46..=0x4B | 0x4F => "identify nodes",
        0x4C | 0x50 => "identify unconfigured nodes",
        0x51 => "fast scan",
        0x5A..=0x5D => "read identity",
        0x5E => "read node id",
        _ => "unknown command",
    }
}

fn time_of_day(days: u16, millis: u32) -> String {
    const EPOCH: NaiveDate = NaiveDate::from_ymd_opt(1984, 1, 1).unwrap();
    let date = EPOCH + Days::new(days.into());
    let hours = millis / 3_600_000;
    let minutes = millis / 60_000 % 60;
    let seconds = millis / 1_000 % 60;
    format!("{date} {hours:02}:{minutes:02}:{seconds:02}.{:03}", millis % 1_000)
}
