//! Network management: commands, and the states that boot-up, heartbeat and guarding report.

use schemars::JsonSchema;
use serde::Deserialize;
use strum::Display;

use super::{NodeId, Service};
use crate::Frame;

/// Byte 0 of an NMT frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema, Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "kebab-case")]
pub enum NmtCommand {
    /// Enter Operational.
    Start = 0x01,
    /// Enter Stopped.
    Stop = 0x02,
    /// Enter Pre-operational.
    PreOperational = 0x80,
    /// Restart the application and the communication.
    #[strum(to_string = "reset node")]
    ResetNode = 0x81,
    /// Restart the communication.
    #[strum(to_string = "reset communication")]
    ResetCommunication = 0x82,
}

impl NmtCommand {
    /// Every command.
    pub const ALL: [Self; 5] =
        [Self::Start, Self::Stop, Self::PreOperational, Self::ResetNode, Self::ResetCommunication];
}

/// An NMT frame: the command, then the node id or 0 for all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Nmt {
    /// What to do.
    pub command: NmtCommand,
    /// Who is to do it; `None` is everyone.
    pub node: Option<NodeId>,
}

impl Nmt {
    /// Reads the two bytes of an NMT frame.
    pub fn parse(data: &[u8]) -> Option<Self> {
        let [command, node @ 0..=127] = *data else { return None };
        let command = NmtCommand::ALL.into_iter().find(|known| *known as u8 == command)?;
        Some(Self { command, node: NodeId::new(node) })
    }

    /// The frame.
    pub fn emit(self) -> Frame {
        Frame::with(Service::NMT_ID, [self.command as u8, self.node.map_or(0, NodeId::get)])
    }

    /// Whether `node` must obey.
    pub fn addresses(self, node: NodeId) -> bool {
        self.node.is_none_or(|target| target == node)
    }
}

/// Bits 0 to 6 of a boot-up, heartbeat or guarding reply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema, Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "kebab-case")]
pub enum NmtState {
    /// Initialising; the frame that says so is the boot-up.
    BootUp = 0x00,
    /// Only NMT and error control work.
    Stopped = 0x04,
    /// Everything works.
    Operational = 0x05,
    /// Everything but PDOs works.
    PreOperational = 0x7F,
}

impl NmtState {
    /// Bit 7, which alternates in guarding replies and is 0 in heartbeats.
    pub const TOGGLE: u8 = 0x80;

    /// The state in `byte`, whatever its toggle bit.
    pub fn parse(byte: u8) -> Option<Self> {
        let states = [Self::BootUp, Self::Stopped, Self::Operational, Self::PreOperational];
        states.into_iter().find(|state| *state as u8 == byte & !Self::TOGGLE)
    }

    /// The heartbeat, or boot-up, in which `node` reports this state.
    pub fn heartbeat(self, node: NodeId) -> Frame {
        Frame::with(node.error_control(), [self as u8])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_atv32_manuals_example_is_pre_operational_for_node_4() {
        let nmt = Nmt { command: NmtCommand::PreOperational, node: NodeId::new(4) };
        assert_eq!(nmt.emit().to_string(), "000#8004");
        assert_eq!(Nmt::parse(&[0x80, 4]), Some(nmt));
    }

    #[test]
    fn a_node_id_above_127_is_not_a_broadcast() {
        assert_eq!(Nmt::parse(&[0x01, 0x80]), None);
    }

    #[test]
    fn the_toggle_bit_is_not_part_of_the_state() {
        assert_eq!(NmtState::parse(0xFF), Some(NmtState::PreOperational));
    }
}
