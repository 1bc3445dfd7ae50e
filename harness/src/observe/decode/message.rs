//! What one frame means, as types.

use canrig_wire::canopen::sdo::follower::SdoStep;
use canrig_wire::canopen::{Emergency, Nmt, NmtCommand, NmtState, NodeId, PdoSlot, Service};

use super::devicenet::DeviceNetMessage;

/// The meaning of a frame, given all that came before it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Message {
    Nmt(Nmt),
    Sync {
        counter: Option<u8>,
    },
    /// The time stamp object: days since 1984-01-01 and milliseconds since midnight.
    Time {
        days: u16,
        millis: u32,
    },
    Emergency {
        node: NodeId,
        emergency: Emergency,
    },
    BootUp {
        node: NodeId,
    },
    Heartbeat {
        node: NodeId,
        state: NmtState,
        toggle: bool,
    },
    GuardRequest {
        node: NodeId,
    },
    GuardReply {
        node: NodeId,
        state: NmtState,
        toggle: bool,
    },
    Sdo {
        node: NodeId,
        step: SdoStep,
    },
    /// `in_use` is false if the identifier is only this PDO's default, and the PDO is known to be
    /// disabled, moved or absent.
    Pdo {
        node: NodeId,
        slot: PdoSlot,
        in_use: bool,
    },
    PdoRequest {
        node: NodeId,
        slot: PdoSlot,
    },
    Lss {
        request: bool,
        command: u8,
    },
    /// The identifier belongs to a service, but the data does not fit it.
    Malformed(Service),
    DeviceNet(Box<DeviceNetMessage>),
    Unknown,
}

/// The services by which users sort and filter traffic.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Default,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum ServiceKind {
    Nmt,
    Sync,
    Time,
    Emcy,
    Pdo,
    Sdo,
    /// Boot-up and heartbeat
    Heartbeat,
    Guarding,
    Lss,
    Devicenet,
    /// Error frames and controller states
    Error,
    #[default]
    Other,
}

impl ServiceKind {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(super) fn of(service: Service) -> Self {
        match service {
            Service::Nmt => Self::Nmt,
            Service::Sync => Self::Sync,
            Service::Time => Self::Time,
            Service::Emergency(_) => Self::Emcy,
            Service::Pdo(..) => Self::Pdo,
            Service::SdoResponse(_) | Service::SdoRequest(_) => Self::Sdo,
            Service::ErrorControl(_) => Self::Heartbeat,
            Service::Lss => Self::Lss,
        }
    }
}

impl Message {
    pub(crate) fn kind(&self) -> ServiceKind {
        match self {
            Self::Nmt(_) => ServiceKind::Nmt,
            Self::Sync { .. } => ServiceKind::Sync,
            Self::Time { .. } => ServiceKind::Time,
            Self::Emergency { .. } => ServiceKind::Emcy,
            Self::BootUp { .. } | Self::Heartbeat { .. } => ServiceKind::Heartbeat,
            Self::GuardRequest { .. } | Self::GuardReply { .. } => ServiceKind::Guarding,
            Self::Sdo { .. } => ServiceKind::Sdo,
            Self::Pdo { .. } | Self::PdoRequest { .. } => ServiceKind::Pdo,
            Self::Lss { .. } => ServiceKind::Lss,
            Self::Malformed(service) => ServiceKind::of(*service),
            Self::DeviceNet(_) => ServiceKind::Devicenet,
            Self::Unknown => ServiceKind::Other,
        }
    }

    /// The CANopen node that sent the frame or is addressed by it.
    pub(crate) fn node(&self) -> Option<NodeId> {
        match self {
            Self::Nmt(nmt) => nmt.node,
            Self::Emergency { node, .. }
            | Self::BootUp { node }
            | Self::Heartbeat { node, .. }
            | Self::GuardRequest { node }
            | Self::GuardReply { node, .. }
            | Self::Sdo { node, .. }
            | Self::Pdo { node, .. }
            | Self::PdoRequest { node, .. } => Some(*node),
            Self::Malformed(service) => service.node(),
            _ => None,
        }
    }

    /// The node id or MAC id that the frame concerns.
    pub(crate) fn station(&self) -> Option<u8> {
        match self {
            Self::DeviceNet(message) => message.mac.map(|mac| mac.get()),
            other => other.node().map(NodeId::get),
        }
    }

    /// Whether [`node`](Self::node) sent the frame, rather than being addressed by it.
    pub(crate) fn sent_by_node(&self) -> bool {
        use canrig_wire::canopen::Direction::Transmit;
        match self {
            Self::Emergency { .. }
            | Self::BootUp { .. }
            | Self::Heartbeat { .. }
            | Self::GuardReply { .. } => true,
            Self::Sdo { step, .. } => step.from_server(),
            Self::DeviceNet(message) => message.from_slave,
            Self::Pdo { slot, .. } => slot.direction() == Transmit,
            _ => false,
        }
    }
}

/// The state that a node enters on an NMT command.
pub(crate) fn state_after(command: NmtCommand) -> NmtState {
    match command {
        NmtCommand::Start => NmtState::Operational,
        NmtCommand::Stop => NmtState::Stopped,
        NmtCommand::PreOperational => NmtState::PreOperational,
        NmtCommand::ResetNode | NmtCommand::ResetCommunication => NmtState::BootUp,
    }
}
