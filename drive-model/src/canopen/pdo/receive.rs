//! Receive PDOs.

use canrig_wire::canopen::{PdoSlot, Transmission};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{Configuration, Field, Slave};
use crate::application::Trouble;

pub(in crate::canopen) struct Rpdo {
    pub(super) pdo: PdoSlot,
    pub(in crate::canopen) id: CanId,
    synchronous: bool,
    length: u8,
    fields: Vec<Field>,
    timeout: Option<Duration>,
    /// Never, until the first frame.
    expires: Instant,
    /// The data that waits for the next SYNC.
    waiting: Option<u64>,
}

impl Rpdo {
    pub(super) fn new(configuration: Configuration) -> Self {
        let Configuration { pdo, id, transmission, event_timer, fields, length } = configuration;
        Self {
            pdo,
            id,
            synchronous: matches!(transmission, Transmission::Acyclic | Transmission::Cyclic(_)),
            length,
            fields,
            timeout: event_timer,
            expires: Instant::NEVER,
            waiting: None,
        }
    }

    pub(super) fn restart(&mut self) {
        (self.waiting, self.expires) = (None, Instant::NEVER);
    }
}

impl Slave {
    /// Whether the frame is one of the node's PDOs.
    #[inline]
    pub(in crate::canopen) fn pdo_frame(&mut self, now: Instant, frame: &Frame) -> bool {
        let Some(position) = self.rpdos.iter().position(|rpdo| rpdo.id == frame.id()) else {
            return false;
        };
        if !self.operational() {
            return true;
        }
        let Rpdo { pdo, length, .. } = self.rpdos[position];
        if frame.dlc() < length {
            if self.plan.options.emcy.pdo_too_short == 0 {
                // The application reports it, and may have been reset since the last one.
                self.forget_trouble(now, Trouble::PdoTooShort(pdo));
            }
            self.trouble_began(now, Trouble::PdoTooShort(pdo));
            return true;
        }
        if self.errors.any_trouble() {
            self.trouble_ended(now, Trouble::PdoTooShort(pdo));
            self.trouble_ended(now, Trouble::PdoTimeout(pdo));
        }
        if frame.dlc() > length {
            self.trouble_began(now, Trouble::PdoTooLong(pdo));
        } else {
            self.trouble_ended(now, Trouble::PdoTooLong(pdo));
        }
        self.count_pdo(self.plan.received_pdos);
        let rpdo = &mut self.rpdos[position];
        rpdo.expires = rpdo.timeout.map_or(Instant::NEVER, |timeout| now + timeout);
        if rpdo.synchronous {
            rpdo.waiting = Some(frame.word());
        } else {
            self.write_fields(now, position, frame.word());
            self.device.update(now);
        }
        true
    }

    #[inline]
    pub(in crate::canopen) fn apply_synchronous_rpdos(&mut self, now: Instant) {
        for position in 0..self.rpdos.len() {
            if let Some(word) = self.rpdos[position].waiting.take() {
                self.write_fields(now, position, word);
            }
        }
    }

    #[inline]
    fn write_fields(&mut self, now: Instant, position: usize, word: u64) {
        let mut refused = false;
        for field in &self.rpdos[position].fields {
            let param = self.layout.param(field.param);
            let value = param.widen(word >> field.shift, field.bits.into());
            // A PDO has no way to refuse: the object keeps its value, and the others are written.
            refused |= self.device.write(now, param, value).is_err();
        }
        if refused {
            self.passing_trouble(now, Trouble::PdoValue);
        }
    }

    pub(super) fn end_rpdo_troubles(&mut self, now: Instant, pdo: PdoSlot) {
        for trouble in [Trouble::PdoTooShort, Trouble::PdoTooLong, Trouble::PdoTimeout] {
            self.trouble_ended(now, trouble(pdo));
        }
    }

    #[inline]
    pub(in crate::canopen) fn rpdo_deadline(&self) -> Instant {
        self.rpdos.iter().fold(Instant::NEVER, |deadline, rpdo| deadline.min(rpdo.expires))
    }

    pub(in crate::canopen) fn rpdo_timeout(&mut self, now: Instant) {
        while let Some(rpdo) = self.rpdos.iter_mut().find(|rpdo| rpdo.expires <= now) {
            rpdo.expires = Instant::NEVER;
            let trouble = Trouble::PdoTimeout(rpdo.pdo);
            self.trouble_began(now, trouble);
        }
    }
}
