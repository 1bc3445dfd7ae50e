//! Receive PDOs.

use canrig_wire::canopen::{PdoSlot, Transmission};
use canrig_wire::{Frame, Instant};

use super::{PdoConfig, Slave};
use crate::application::CommError;

pub(in crate::canopen) struct Rpdo {
    pub(in crate::canopen) config: PdoConfig,
    /// Never, until the first frame.
    expires: Instant,
    /// The data that waits for the next SYNC.
    waiting: Option<u64>,
}

impl Rpdo {
    pub(super) fn new(config: PdoConfig) -> Self {
        Self { config, expires: Instant::NEVER, waiting: None }
    }

    pub(super) fn restart(&mut self) {
        self.waiting = None;
        self.expires = Instant::NEVER;
    }
}

impl Slave {
    /// Whether the frame is one of the node's PDOs.
    #[inline]
    pub(crate) fn pdo_frame(&mut self, now: Instant, frame: &Frame) -> bool {
        let Some(position) = self.rpdos.iter().position(|rpdo| rpdo.config.id == frame.id()) else {
            return false;
        };
        if !self.operational() {
            return true;
        }
        let PdoConfig { pdo, length, transmission, event_timer, .. } = self.rpdos[position].config;
        if frame.dlc() < length {
            if self.config.options.emcy.pdo_too_short == 0 {
                // The application reports it, and may have been reset since the last one.
                self.clear_comm_error_silently(now, CommError::PdoTooShort(pdo));
            }
            self.raise_comm_error(now, CommError::PdoTooShort(pdo));
            return true;
        }
        if !self.errors.comm_errors.is_empty() {
            self.clear_comm_error(now, CommError::PdoTooShort(pdo));
            self.clear_comm_error(now, CommError::PdoTimeout(pdo));
        }
        if frame.dlc() > length {
            self.raise_comm_error(now, CommError::PdoTooLong(pdo));
        } else {
            self.clear_comm_error(now, CommError::PdoTooLong(pdo));
        }
        self.count_pdo(self.config.received_pdos);
        let rpdo = &mut self.rpdos[position];
        rpdo.expires = event_timer.map_or(Instant::NEVER, |timeout| now + timeout);
        if matches!(transmission, Transmission::Acyclic | Transmission::Cyclic(_)) {
            rpdo.waiting = Some(frame.word());
        } else {
            self.write_fields(now, position, frame.word());
            self.device.update(now);
        }
        true
    }

    #[inline]
    pub(crate) fn apply_synchronous_rpdos(&mut self, now: Instant) {
        for position in 0..self.rpdos.len() {
            if let Some(word) = self.rpdos[position].waiting.take() {
                self.write_fields(now, position, word);
            }
        }
    }

    #[inline]
    fn write_fields(&mut self, now: Instant, position: usize, word: u64) {
        let mut refused = false;
        for field in &self.rpdos[position].config.fields {
            let param = self.layout.param(field.param);
            let value = param.widen(field.place.extract(word), field.place.bits.into());
            // A PDO has no way to refuse: the object keeps its value, and the others are written.
            refused |= self.device.write(now, param, value).is_err();
        }
        if refused {
            self.pulse_comm_error(now, CommError::PdoValue);
        }
    }

    pub(super) fn clear_rpdo_errors(&mut self, now: Instant, pdo: PdoSlot) {
        for error in [CommError::PdoTooShort, CommError::PdoTooLong, CommError::PdoTimeout] {
            self.clear_comm_error(now, error(pdo));
        }
    }

    #[inline]
    pub(crate) fn rpdo_deadline(&self) -> Instant {
        self.rpdos.iter().fold(Instant::NEVER, |deadline, rpdo| deadline.min(rpdo.expires))
    }

    pub(crate) fn rpdo_timeout(&mut self, now: Instant) {
        while let Some(rpdo) = self.rpdos.iter_mut().find(|rpdo| rpdo.expires <= now) {
            rpdo.expires = Instant::NEVER;
            let error = CommError::PdoTimeout(rpdo.config.pdo);
            self.raise_comm_error(now, error);
        }
    }
}
