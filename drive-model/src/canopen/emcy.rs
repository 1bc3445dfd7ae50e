//! Emergencies, the error register and the error history (CiA 301, 7.2.7).

use std::collections::VecDeque;

use canrig_wire::canopen::{CobId, Emergency};
use canrig_wire::node::ErrorState;
use canrig_wire::{Duration, Instant};

use super::Slave;
use crate::application::{Link, Trouble};

/// Emergencies that can wait for their turn; the oldest give way.
const QUEUE: usize = 16;

#[derive(Default)]
pub(super) struct Errors {
    troubles: Vec<Trouble>,
    /// Each error with the trouble behind it, or `None` for the application's.
    active: Vec<(Option<Trouble>, Emergency)>,
    waiting: VecDeque<Emergency>,
    inhibited_until: Instant,
    /// Whether a frame was lost since the last reset.
    pub(super) overran: bool,
}

impl Errors {
    #[inline]
    pub(super) fn has(&self, trouble: Trouble) -> bool {
        self.troubles.contains(&trouble)
    }

    #[inline]
    pub(super) fn any_trouble(&self) -> bool {
        !self.troubles.is_empty()
    }

    pub(super) fn monitoring_failed(&self) -> bool {
        self.troubles.iter().any(|t| matches!(t, Trouble::Heartbeat(_) | Trouble::Guarding))
    }

    fn register(&self) -> u8 {
        self.active.iter().fold(0, |register, (_, error)| register | error.register)
    }

    fn reported(&self, emergency: Emergency) -> bool {
        self.active.iter().any(|(_, error)| same_error(*error, emergency))
    }

    fn queue(&mut self, emergency: Emergency) {
        if self.waiting.len() == QUEUE {
            self.waiting.pop_front();
        }
        self.waiting.push_back(Emergency { register: self.register(), ..emergency });
    }
}

fn same_error(a: Emergency, b: Emergency) -> bool {
    (a.code, a.vendor) == (b.code, b.vendor)
}

impl Slave {
    pub(super) fn trouble_began(&mut self, now: Instant, trouble: Trouble) {
        if self.errors.has(trouble) {
            return;
        }
        self.errors.troubles.push(trouble);
        let options = &self.plan.options.emcy;
        let code = match trouble {
            Trouble::Heartbeat(_) => options.heartbeat,
            Trouble::Guarding => options.guarding,
            Trouble::BusOff => options.bus_off,
            Trouble::Passive => options.passive,
            Trouble::Overrun | Trouble::SdoOverrun | Trouble::PdoOverrun => options.overrun,
            Trouble::PdoTooShort(_) => options.pdo_too_short,
            Trouble::PdoTooLong(_) => options.pdo_too_long,
            Trouble::PdoTimeout(_) => options.pdo_timeout,
            Trouble::SyncLength => options.sync_length,
            _ => 0,
        };
        if code != 0 {
            self.raise(
                Some(trouble),
                Emergency { code, register: options.register, vendor: [0; 5] },
            );
        }
        self.device.link(now, Link::Began(trouble));
    }

    #[inline]
    pub(super) fn trouble_ended(&mut self, now: Instant, trouble: Trouble) {
        if self.errors.has(trouble) {
            self.end_trouble(now, trouble, true);
        }
    }

    /// A trouble that is over as soon as it is told.
    pub(super) fn passing_trouble(&mut self, now: Instant, trouble: Trouble) {
        self.trouble_began(now, trouble);
        self.trouble_ended(now, trouble);
    }

    /// Ends a trouble without an emergency that says so.
    pub(super) fn forget_trouble(&mut self, now: Instant, trouble: Trouble) {
        if self.errors.has(trouble) {
            self.end_trouble(now, trouble, false);
        }
    }

    /// A reset ends all troubles but the controller's.
    pub(super) fn forget_troubles(&mut self, now: Instant) {
        self.errors.overran = false;
        for trouble in self.errors.troubles.clone() {
            if !matches!(trouble, Trouble::BusOff | Trouble::Passive) {
                self.end_trouble(now, trouble, false);
            }
        }
    }

    fn end_trouble(&mut self, now: Instant, trouble: Trouble, announce: bool) {
        self.errors.troubles.retain(|known| *known != trouble);
        self.clear(announce, |origin, _| origin == Some(trouble));
        self.device.link(now, Link::Ended(trouble));
    }

    /// An error that is already reported, for whatever cause, is not reported again.
    pub(super) fn raise(&mut self, origin: Option<Trouble>, emergency: Emergency) {
        if self.errors.active.contains(&(origin, emergency)) {
            return;
        }
        let new = !self.errors.reported(emergency);
        self.errors.active.push((origin, emergency));
        self.device.store.set(self.plan.error_register, self.errors.register().into());
        if new {
            self.errors.queue(emergency);
            self.record(emergency);
        }
    }

    /// Clears one of the application's errors, or all. During a reset the boot-up says it all.
    pub(super) fn clear_application_errors(&mut self, only: Option<Emergency>) {
        let announce = self.phase == super::nmt::Phase::Up;
        self.clear(announce, |origin, error| {
            origin.is_none() && only.is_none_or(|only| same_error(only, error))
        });
    }

    fn clear(&mut self, announce: bool, chosen: impl Fn(Option<Trouble>, Emergency) -> bool) {
        let errors = &mut self.errors;
        let cleared = errors.active.extract_if(.., |(origin, error)| chosen(*origin, *error));
        let mut gone: Vec<Emergency> = cleared.map(|(_, error)| error).collect();
        gone.retain(|error| !errors.reported(*error));
        if !announce {
            errors.waiting.retain(|waiting| !gone.iter().any(|error| same_error(*error, *waiting)));
        } else if !gone.is_empty() {
            errors.queue(Emergency::default());
        }
        self.device.store.set(self.plan.error_register, errors.register().into());
    }

    /// The newest error stands at sub-index 1 of 1003.
    fn record(&mut self, emergency: Emergency) {
        let (history, store) = (&self.plan.error_history, &mut self.device.store);
        let number = match self.plan.options.emcy.number_at.map(usize::from) {
            Some(at) => u16::from_le_bytes([emergency.vendor[at - 3], emergency.vendor[at - 2]]),
            None => 0,
        };
        let mut entry = i64::from(number) << 16 | i64::from(emergency.code);
        for slot in history {
            let older = store.get(*slot);
            store.set(*slot, entry);
            entry = older;
        }
        let count = store.get(self.plan.error_count) + 1;
        store.set(self.plan.error_count, count.min(history.len() as i64));
    }

    /// A reset empties the history, but an error that outlasts it belongs there.
    pub(super) fn record_lasting_errors(&mut self) {
        if self.device.store.get(self.plan.error_count) == 0 {
            for position in 0..self.errors.active.len() {
                self.record(self.errors.active[position].1);
            }
        }
    }

    pub(super) fn forget_history(&mut self) {
        let store = &mut self.device.store;
        self.plan.error_history.iter().for_each(|slot| store.set(*slot, 0));
        store.set(self.plan.error_count, 0);
        store.set(self.plan.error_register, self.errors.register().into());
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
            let inhibit = Duration::from_micros(100) * store.get(self.plan.emcy_inhibit) as u64;
            self.errors.inhibited_until = now + inhibit;
            // Data sheets often leave the default out.
            let cob_id = CobId(store.get(self.plan.emcy_id) as u32);
            let id = if cob_id.0 == 0 { self.node.emcy() } else { cob_id.can_id() };
            if cob_id.enabled() {
                self.send(emergency.emit(id));
            }
        }
        Instant::NEVER
    }
}
