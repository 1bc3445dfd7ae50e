//! What a capture can show of a device.

use std::collections::BTreeMap;

use canrig_wire::canopen::objects::index;
use canrig_wire::canopen::{DriveState, Emergency, NmtCommand, NmtState, NodeId, PdoSlot};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame};

use super::cycle_times::CycleTimes;

/// The objects with which a device monitors its master.
pub(super) const MONITORING: [u16; 3] =
    [index::GUARD_TIME, index::LIFE_TIME_FACTOR, index::CONSUMER_HEARTBEAT];

/// A value and the line of the capture that shows it.
pub(super) type Observed<T> = Option<(T, u64)>;

/// What the device's first frame shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum InitialState {
    PowerOn,
    /// It is the boot-up that this command asks for.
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
    pub(super) nmt: Observed<NmtState>,
    pub(super) drive: Observed<DriveState>,
    pub(super) controlword: Observed<u16>,
    pub(super) mode: Observed<i8>,
    /// The speed of a drive in velocity mode.
    pub(super) speed: Option<i16>,
    pub(super) emergency: Option<Emergency>,
    pub(super) toggle: Option<bool>,
    pub(super) heartbeats: CycleTimes,
    pub(super) pdos: BTreeMap<PdoSlot, CycleTimes>,
    /// The frames that carry the set-points.
    pub(super) set_points: BTreeMap<CanId, Frame>,
}
