//! The SYNC consumer and producer (CiA 301, 7.2.5).

use canrig_wire::canopen::{AbortCode, CobId, Service};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::Slave;
use crate::application::CommError;
use crate::defaults::struct_with_defaults;
use crate::store::SdoResult;

/// The bit of 1005 that makes the node the producer.
const PRODUCES: i64 = 1 << 30;
/// No bus carries a quicker SYNC, so a shorter period would only cost simulation time.
const SHORTEST_PERIOD: Duration = Duration::from_micros(50);

struct_with_defaults! {
    pub(super) struct Sync {
        pub(super) id: CanId = Service::SYNC_ID,
        /// When the node itself next sends one.
        pub(super) next: Instant = Instant::NEVER,
        /// The counter's highest value; 0 if SYNC has no counter.
        overflow: u8 = 0,
        counter: u8 = 0,
    }
}

/// The tick after `due`. It does not drift when called late, and does not catch up either.
pub(super) fn next_cycle(due: Instant, period: Option<Duration>, now: Instant) -> Instant {
    period.map_or(Instant::NEVER, |period| if due + period > now { due } else { now } + period)
}

impl Slave {
    fn sync_period(&self) -> Option<Duration> {
        let store = &self.device.store;
        let micros = store.get(self.config.sync_period);
        let produces = store.get(self.config.sync_id) & PRODUCES != 0 && micros > 0;
        produces.then(|| Duration::from_micros(micros as u64).max(SHORTEST_PERIOD))
    }

    pub(super) fn configure_sync(&mut self, now: Instant) {
        let store = &self.device.store;
        let id = CobId(store.get(self.config.sync_id) as u32).can_id();
        self.sync = Sync {
            // Data sheets often leave the default out.
            id: if id == Service::NMT_ID { Service::SYNC_ID } else { id },
            next: self.sync_period().map_or(Instant::NEVER, |period| now + period),
            overflow: store.get(self.config.sync_overflow) as u8,
            counter: 0,
        };
    }

    pub(super) fn check_sync_id(&self, value: i64) -> SdoResult {
        let (old, new) = (self.device.store.get(self.config.sync_id), CobId(value as u32));
        let moves = old & value & PRODUCES != 0 && new.can_id() != self.sync.id;
        if moves || (value & PRODUCES != 0 && !self.config.sync_period.exists()) {
            return Err(AbortCode::INVALID_VALUE);
        }
        self.check_identifier(new.with_enabled(true))
    }

    pub(super) fn check_sync_overflow(&self, value: i64) -> SdoResult {
        let has_period = self.device.store.get(self.config.sync_period) != 0;
        match value {
            1 | 241.. => Err(AbortCode::INVALID_VALUE),
            _ if has_period => Err(AbortCode::DEVICE_STATE),
            _ => Ok(()),
        }
    }

    #[inline]
    pub(super) fn sync_frame(&mut self, now: Instant, frame: &Frame) {
        if !self.communicates() {
            return;
        }
        // A device with no 1019 predates the counter, and ignores it.
        if self.config.sync_overflow.exists() {
            if frame.dlc() != u8::from(self.sync.overflow > 1) {
                return self.raise_comm_error(now, CommError::SyncLength);
            }
            self.clear_comm_error(now, CommError::SyncLength);
        }
        let counter = if self.sync.overflow > 1 { frame.data().first().copied() } else { None };
        let operational = self.operational();
        if operational {
            self.apply_synchronous_rpdos(now);
        }
        self.device.with(now, |application, cx| {
            application.sync(cx);
            application.update(cx);
        });
        if operational {
            self.send_synchronous_pdos(now, counter);
        }
    }

    pub(super) fn sync_timeout(&mut self, now: Instant) {
        if self.sync.next > now {
            return;
        }
        self.sync.next = next_cycle(self.sync.next, self.sync_period(), now);
        if !self.communicates() {
            self.sync.counter = 0;
            return;
        }
        let Sync { id, overflow, counter, .. } = &mut self.sync;
        *counter = if *counter < *overflow { *counter + 1 } else { 1 };
        let frame = Frame::from_word(*id, (*counter).into(), u8::from(*overflow > 1));
        self.send(frame);
        self.sync_frame(now, &frame);
    }
}
