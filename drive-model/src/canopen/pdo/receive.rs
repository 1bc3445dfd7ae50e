//! Receive PDOs.

use canrig_wire::canopen::{PdoSlot, Transmission};
use canrig_wire::{Duration, Frame, Instant};

use super::{PdoConfig, Slave};
use crate::application::CommError;

pub(in crate::canopen) struct Rpdo {
    pub(in crate::canopen) config: PdoConfig,
    /// Never, until the first frame.
    expires: Instant,
    /// The data that waits for the next SYNC.
    waiting: Option<u64>,
    /// What became of the last frame.
    last: Option<Fate>,
    /// When a SYNC last let its data act.
    synchronised: Option<Instant>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    NotOperational,
    /// It had only this many bytes.
    TooShort(u8),
    /// An object refused its value.
    Refused,
    Written(Instant),
}

/// Data that waits longer than this is not just between two SYNCs.
const SYNC_OVERDUE: Duration = Duration::from_millis(250);

impl Rpdo {
    pub(super) fn new(config: PdoConfig) -> Self {
        Self { config, expires: Instant::NEVER, waiting: None, last: None, synchronised: None }
    }

    pub(super) fn restart(&mut self) {
        self.waiting = None;
        self.last = None;
        self.synchronised = None;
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
            self.rpdos[position].last = Some(Fate::NotOperational);
            return true;
        }
        let PdoConfig { pdo, length, transmission, event_timer, .. } = self.rpdos[position].config;
        if frame.dlc() < length {
            self.rpdos[position].last = Some(Fate::TooShort(frame.dlc()));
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
                self.rpdos[position].synchronised = Some(now);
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
        self.rpdos[position].last = Some(if refused { Fate::Refused } else { Fate::Written(now) });
        if refused {
            self.pulse_comm_error(now, CommError::PdoValue);
        }
    }

    /// Why the last frame of each PDO has not had the effect that the master wants.
    pub(in crate::canopen) fn rpdo_holds(&self, now: Instant) -> impl Iterator<Item = String> {
        let word = self.config.controlword;
        self.rpdos.iter().filter_map(move |rpdo| {
            let PdoConfig { pdo, length, fields, .. } = &rpdo.config;
            let overdue = rpdo.synchronised.is_none_or(|then| then + SYNC_OVERDUE < now);
            let undoes = |at: Instant| {
                let current = self.device.store.get(word);
                self.commanded_by_sdo.is_some_and(|(then, before)| then <= at && before == current)
                    && fields.iter().any(|field| field.slot == word)
            };
            Some(match rpdo.last {
                _ if rpdo.waiting.is_some() && overdue => {
                    format!("{pdo} is synchronous, and its data waits for a SYNC: start `sync`")
                }
                Some(Fate::NotOperational) => {
                    format!("the node is not operational, so it ignored {pdo}: `nmt: start`")
                }
                Some(Fate::TooShort(bytes)) => {
                    format!("it dropped {pdo}, which had {bytes} of the {length} mapped bytes")
                }
                Some(Fate::Refused) => format!("it refused a value in {pdo}"),
                Some(Fate::Written(at)) if undoes(at) => format!(
                    "{pdo} has put back the control word that an SDO had changed: command it by \
                     PDO alone"
                ),
                _ => return None,
            })
        })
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
