//! One CAN controller: its queues and its error counters (ISO 11898-1, fault confinement).

use std::collections::VecDeque;

use canrig_wire::node::{ControllerSetup, ErrorState};
use canrig_wire::{Frame, Instant};

use crate::base::bus::Counters;

#[derive(Default)]
pub(super) struct Controller {
    pub(super) open: bool,
    pub(super) setup: ControllerSetup,
    pub(super) queue: VecDeque<Frame>,
    /// Frames that a stalled node has not read.
    pub(super) fifo: VecDeque<Frame>,
    pub(super) counters: Counters,
    /// Whether a frame of this controller is on the wire. A reset or a flush forgets that frame.
    pub(super) sending: bool,
    /// The end of the pause that an error-passive sender keeps.
    pub(super) not_before: Instant,
    /// Alone and error passive: further attempts would change nothing, so they are not simulated.
    pub(super) parked: bool,
    /// When the attempt of a disconnected sender ends.
    pub(super) lone_attempt: Option<Instant>,
    pub(super) recovery: Option<Recovery>,
}

/// The count of recessive bits that ends bus-off.
#[derive(Clone, Copy)]
pub(super) struct Recovery {
    /// Runs of 11 recessive bits still to be seen.
    pub(super) runs_left: u32,
    /// Since when the bus has been recessive, if it is.
    pub(super) quiet_since: Option<Instant>,
}

impl Controller {
    pub(super) fn opened(setup: ControllerSetup) -> Self {
        Self { open: true, setup, ..Self::default() }
    }

    #[inline]
    pub(super) fn is_bus_off(&self) -> bool {
        self.counters.state == ErrorState::BusOff
    }

    #[inline]
    pub(super) fn is_passive(&self) -> bool {
        self.counters.state == ErrorState::Passive
    }

    pub(super) fn count_reception(&mut self) {
        // Above 127 the standard allows any value from 119 to 127.
        self.counters.receive = self.counters.receive.saturating_sub(1).min(127);
    }

    /// Brings the state in line with the counters, and returns it if that changed it.
    pub(super) fn update_state(&mut self) -> Option<ErrorState> {
        let Counters { state, transmit, receive } = &mut self.counters;
        let new = match (*transmit).max(*receive) {
            256.. => ErrorState::BusOff,
            128.. => ErrorState::Passive,
            96.. => ErrorState::Warning,
            _ => ErrorState::Active,
        };
        (std::mem::replace(state, new) != new).then_some(new)
    }
}
