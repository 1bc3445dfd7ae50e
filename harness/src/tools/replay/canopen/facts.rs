//! The kinds of thing that a capture can tell of a device.

use std::collections::BTreeMap;

use canrig_wire::canopen::{DriveState, Emergency, NmtCommand, NmtState, NodeId, PdoSlot};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame};

use super::cadence::Cadence;

pub(super) const MODE: Address = Address::new(0x6060, 0);
pub(super) const SPEED: Address = Address::new(0x6044, 0);

/// A value and the line that tells it.
pub(super) type Told<T> = Option<(T, u64)>;

/// How the device is first heard of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    PowerOn,
    /// By the boot-up that this command asks for.
    Reset(NmtCommand),
    MidRun,
}

/// A silence of the master after which the device reported a loss of communication.
#[derive(Debug, Clone, Copy)]
pub(super) struct Loss {
    /// The producer of the heartbeat, or none for guarding.
    pub(super) producer: Option<NodeId>,
    pub(super) period: Duration,
    pub(super) silence: Duration,
}

#[derive(Default)]
pub(super) struct Facts {
    /// Values that were written before the window, or read from the communication area.
    pub(super) settings: BTreeMap<Address, (u32, u64)>,
    pub(super) nmt: Told<NmtState>,
    pub(super) drive: Told<DriveState>,
    pub(super) controlword: Told<u16>,
    pub(super) mode: Told<i8>,
    /// The speed of a drive in velocity mode.
    pub(super) speed: Option<i16>,
    pub(super) emergency: Option<Emergency>,
    pub(super) toggle: Option<bool>,
    pub(super) heartbeats: Cadence,
    pub(super) pdos: BTreeMap<PdoSlot, Cadence>,
    /// The frames that carry the set-points.
    pub(super) set_points: BTreeMap<CanId, Frame>,
}
