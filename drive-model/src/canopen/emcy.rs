//! Emergencies, the error register and the error history (CiA 301, 7.2.7).

use std::collections::VecDeque;

use canrig_wire::canopen::{CobId, Emergency};
use canrig_wire::node::ErrorState;
use canrig_wire::{Duration, Instant};

use super::Slave;
use crate::application::{CommError, NetworkEvent};

/// How many emergencies can wait. Beyond that the oldest is dropped.
const QUEUE_LENGTH: usize = 16;

#[derive(Default)]
pub(super) struct Errors {
    pub(super) comm_errors: Vec<CommError>,
    /// Each error with the communication error behind it, or `None` for the application's.
    active: Vec<(Option<CommError>, Emergency)>,
    waiting: VecDeque<Emergency>,
    inhibited_until: Instant,
    /// Whether a frame was lost since the last reset.
    pub(super) overran: bool,
}

impl Errors {
    #[inline]
    pub(super) fn has(&self, comm_error: CommError) -> bool {
        self.comm_errors.contains(&comm_error)
    }

    pub(super) fn monitoring_failed(&self) -> bool {
        self.comm_errors.iter().any(|t| matches!(t, CommError::Heartbeat(_) | CommError::Guarding))
    }

    fn register(&self) -> u8 {
        self.active.iter().fold(0, |register, (_, error)| register | error.register)
    }

    fn reported(&self, emergency: Emergency) -> bool {
        self.active.iter().any(|(_, error)| same_error(*error, emergency))
    }

    fn queue(&mut self, emergency: Emergency) {
        if self.waiting.len() == QUEUE_LENGTH {
            self.waiting.pop_front();
        }
        self.waiting.push_back(Emergency { register: self.register(), ..emergency });
    }
}

fn same_error(a: Emergency, b: Emergency) -> bool {
    (a.code, a.vendor) == (b.code, b.vendor)
}

impl Slave {
    pub(super) fn raise_comm_error(&mut self, now: Instant, comm_error: CommError) {
        if self.errors.has(comm_error) {
            return;
        }
        self.errors.comm_errors.push(comm_error);
        let options = &self.config.options.emcy;
        let code = match comm_error {
            CommError::Heartbeat(_) => options.heartbeat,
            CommError::Guarding => options.guarding,
            CommError::BusOff => options.bus_off,
            CommError::Passive => options.passive,
            CommError::Overrun | CommError::SdoOverrun | CommError::PdoOverrun => options.overrun,
            CommError::PdoTooShort(_) => options.pdo_too_short,
            CommError::PdoTooLong(_) => options.pdo_too_long,
            CommError::PdoTimeout(_) => options.pdo_timeout,
            CommError::SyncLength => options.sync_length,
            _ => 0,
        };
        if code != 0 {
            let emergency = Emergency { code, register: options.register, vendor: [0; 5] };
            self.raise(Some(comm_error), emergency);
        }
        self.device.network_event(now, NetworkEvent::Began(comm_error));
    }

    #[inline]
    pub(super) fn clear_comm_error(&mut self, now: Instant, comm_error: CommError) {
        if self.errors.has(comm_error) {
            self.end_comm_error(now, comm_error, true);
        }
    }

    /// Reports an error that ends at once.
    pub(super) fn pulse_comm_error(&mut self, now: Instant, comm_error: CommError) {
        self.raise_comm_error(now, comm_error);
        self.clear_comm_error(now, comm_error);
    }

    /// A reset ends all communication errors but the controller's.
    pub(super) fn reset_comm_errors(&mut self, now: Instant) {
        self.errors.overran = false;
        for comm_error in self.errors.comm_errors.clone() {
            if !matches!(comm_error, CommError::BusOff | CommError::Passive) {
                self.end_comm_error(now, comm_error, false);
            }
        }
    }

    /// Ends a communication error without an emergency that says so.
    pub(super) fn clear_comm_error_silently(&mut self, now: Instant, comm_error: CommError) {
        if self.errors.has(comm_error) {
            self.end_comm_error(now, comm_error, false);
        }
    }

    fn end_comm_error(&mut self, now: Instant, comm_error: CommError, announce: bool) {
        self.errors.comm_errors.retain(|known| *known != comm_error);
        self.clear(announce, |origin, _| origin == Some(comm_error));
        self.device.network_event(now, NetworkEvent::Ended(comm_error));
    }

    /// An error that is already reported, for whatever cause, is not reported again.
    pub(super) fn raise(&mut self, origin: Option<CommError>, emergency: Emergency) {
        if self.errors.active.contains(&(origin, emergency)) {
            return;
        }
        let new = !self.errors.reported(emergency);
        self.errors.active.push((origin, emergency));
        self.device.store.set(self.config.error_register, self.errors.register().into());
        if new {
            self.errors.queue(emergency);
            self.record(emergency);
        }
    }

    /// Clears one of the application's errors, or all. During a reset no emergency tells of that.
    pub(super) fn clear_application_errors(&mut self, only: Option<Emergency>) {
        let announce = self.phase == super::nmt::Phase::Up;
        self.clear(announce, |origin, error| {
            origin.is_none() && only.is_none_or(|only| same_error(only, error))
        });
    }

    fn clear(&mut self, announce: bool, chosen: impl Fn(Option<CommError>, Emergency) -> bool) {
        let errors = &mut self.errors;
        let cleared = errors.active.extract_if(.., |(origin, error)| chosen(*origin, *error));
        let mut gone: Vec<Emergency> = cleared.map(|(_, error)| error).collect();
        gone.retain(|error| !errors.reported(*error));
        if !announce {
            errors.waiting.retain(|waiting| !gone.iter().any(|error| same_error(*error, *waiting)));
        } else if !gone.is_empty() {
            errors.queue(Emergency::default());
        }
        self.device.store.set(self.config.error_register, errors.register().into());
    }

    /// The newest error stands at sub-index 1 of 1003.
    fn record(&mut self, emergency: Emergency) {
        let history = &self.config.error_history;
        let store = &mut self.device.store;
        let number = match self.config.options.emcy.number_at.map(usize::from) {
            Some(at) => u16::from_le_bytes([emergency.vendor[at - 3], emergency.vendor[at - 2]]),
            None => 0,
        };
        let mut entry = i64::from(number) << 16 | i64::from(emergency.code);
        for slot in history {
            let older = store.get(*slot);
            store.set(*slot, entry);
            entry = older;
        }
        let count = store.get(self.config.error_count) + 1;
        store.set(self.config.error_count, count.min(history.len() as i64));
    }

    /// A reset empties the history, but an error that outlasts it belongs there.
    pub(super) fn record_lasting_errors(&mut self) {
        if self.device.store.get(self.config.error_count) == 0 {
            for position in 0..self.errors.active.len() {
                self.record(self.errors.active[position].1);
            }
        }
    }

    pub(super) fn clear_history(&mut self) {
        let store = &mut self.device.store;
        self.config.error_history.iter().for_each(|slot| store.set(*slot, 0));
        store.set(self.config.error_count, 0);
        store.set(self.config.error_register, self.errors.register().into());
    }

    /// Sends what may be sent, and says when the next may.
    #[inline]
    pub(super) fn send_emergencies(&mut self, now: Instant) -> Instant {
        while let Some(emergency) = self.errors.waiting.front().copied() {
            if !self.communicates() || self.controller == ErrorState::BusOff {
                break;
            }
            if now < self.errors.inhibited_until {
                return self.errors.inhibited_until;
            }
            self.errors.waiting.pop_front();
            let store = &self.device.store;
            let inhibit = Duration::from_micros(100) * store.get(self.config.emcy_inhibit) as u64;
            self.errors.inhibited_until = now + inhibit;
            // Data sheets often leave the default out.
            let cob_id = CobId(store.get(self.config.emcy_id) as u32);
            let id = if cob_id.0 == 0 { self.node.emcy() } else { cob_id.can_id() };
            if cob_id.enabled() {
                self.send(emergency.emit(id));
            }
        }
        Instant::NEVER
    }
}
