//! Transmit PDOs.

use canrig_wire::canopen::{CobId, Transmission};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::{Field, PdoConfig, PdoObjects, Slave};
use crate::device::DeviceCore;
use crate::store::Slot;

pub(in crate::canopen) struct Tpdo {
    pub(in crate::canopen) config: PdoConfig,
    /// Whether it answers remote requests.
    pub(in crate::canopen) remote: bool,
    /// The parameter that says which fields trigger it. Without one, all do.
    event_mask: Slot,
    inhibit: Duration,
    /// The SYNC counter at which a cyclic PDO starts; 0 is any.
    sync_start: u8,
    /// What was last sent or, for type 252, sampled. `None` counts as a change.
    data: Option<u64>,
    /// SYNCs since it was last sent; `None` before it has started.
    syncs: Option<u8>,
    inhibited_until: Instant,
    timer_expires: Instant,
}

impl Tpdo {
    pub(super) fn restart(&mut self) {
        self.data = None;
        self.syncs = None;
        self.timer_expires = Instant::NEVER;
    }

    /// A new timer or type is no event, and does not cut an inhibit time short.
    pub(super) fn continue_from(&mut self, now: Instant, before: &Self) {
        self.inhibited_until = before.inhibited_until.min(now + self.inhibit);
        let new = &self.config;
        let old = &before.config;
        if new.id == old.id && new.fields == old.fields && new.transmission == old.transmission {
            self.data = before.data;
            self.syncs = before.syncs;
            self.timer_expires = new.event_timer.map_or(Instant::NEVER, |timer| now + timer);
        }
    }

    #[inline]
    fn sample(&self, now: Instant, device: &DeviceCore) -> u64 {
        let bits = |field: &Field| field.place.insert(0, device.read(now, field.slot) as u64);
        self.config.fields.iter().fold(0, |word, field| word | bits(field))
    }

    #[inline]
    fn triggers(&self, device: &DeviceCore) -> impl Iterator<Item = &Field> {
        let mask = device.store.get_or(self.event_mask, -1);
        let fields = self.config.fields.iter().enumerate();
        fields.filter_map(move |(position, field)| (mask >> position & 1 != 0).then_some(field))
    }

    /// Whether `data` differs, in a field that triggers, from what was last sent.
    #[inline]
    fn is_event(&self, data: u64, device: &DeviceCore) -> bool {
        let differs = |last: u64, field: &Field| field.place.extract(last ^ data) != 0;
        self.data.is_none_or(|last| last != data && self.triggers(device).any(|f| differs(last, f)))
    }

    /// Counts a SYNC, and says whether it is this cyclic PDO's turn.
    #[inline]
    fn count_sync(&mut self, every: u8, counter: Option<u8>) -> bool {
        let count = match (self.syncs, counter) {
            (None, Some(counter)) if self.sync_start > 0 && counter != self.sync_start => {
                return false;
            }
            (None, Some(_)) if self.sync_start > 0 => every,
            (syncs, _) => syncs.unwrap_or(0) + 1,
        };
        self.syncs = Some(if count >= every { 0 } else { count });
        count >= every
    }
}

impl Slave {
    pub(super) fn new_tpdo(&self, config: PdoConfig, objects: &PdoObjects) -> Tpdo {
        let store = &self.device.store;
        let cob_id = CobId(store.get(objects.cob_id) as u32);
        let inhibit = Duration::from_micros(100) * store.get(objects.inhibit).max(0) as u64;
        Tpdo {
            config,
            remote: self.config.options.pdo.remote && cob_id.remote_allowed(),
            event_mask: objects.event_mask,
            inhibit: inhibit.max(objects.min_interval),
            sync_start: store.get(objects.sync_start) as u8,
            data: None,
            syncs: None,
            inhibited_until: Instant::ZERO,
            timer_expires: Instant::NEVER,
        }
    }

    #[inline]
    fn transmit(&mut self, position: usize, data: u64) {
        let tpdo = &self.tpdos[position];
        self.send(Frame::from_word(tpdo.config.id, data, tpdo.config.length));
        self.count_pdo(self.config.transmitted_pdos);
    }

    #[inline]
    pub(crate) fn send_synchronous_pdos(&mut self, now: Instant, counter: Option<u8>) {
        for position in 0..self.tpdos.len() {
            let tpdo = &mut self.tpdos[position];
            let transmission = tpdo.config.transmission;
            match transmission {
                Transmission::Cyclic(every) if !tpdo.count_sync(every, counter) => continue,
                Transmission::Remote | Transmission::Event => continue,
                _ => {}
            }
            let data = tpdo.sample(now, &self.device);
            let changed = tpdo.is_event(data, &self.device);
            tpdo.data = Some(data);
            match transmission {
                Transmission::Cyclic(_) => self.transmit(position, data),
                Transmission::Acyclic if changed => self.transmit(position, data),
                _ => {}
            }
        }
    }

    /// Sends the event-driven PDOs that have changed or timed out, and says when to look again.
    #[inline]
    pub(crate) fn send_event_pdos(&mut self, now: Instant) -> Instant {
        let mut next = Instant::NEVER;
        if self.operational() {
            for position in 0..self.tpdos.len() {
                if self.tpdos[position].config.transmission == Transmission::Event {
                    next = next.min(self.send_event_pdo(now, position));
                }
            }
        }
        next
    }

    fn send_event_pdo(&mut self, now: Instant, position: usize) -> Instant {
        let tpdo = &mut self.tpdos[position];
        if now < tpdo.inhibited_until {
            return tpdo.inhibited_until;
        }
        let data = tpdo.sample(now, &self.device);
        if tpdo.is_event(data, &self.device) || tpdo.timer_expires <= now {
            tpdo.data = Some(data);
            tpdo.inhibited_until = now + tpdo.inhibit;
            tpdo.timer_expires =
                tpdo.config.event_timer.map_or(Instant::NEVER, |timer| now + timer);
            self.transmit(position, data);
        }
        let tpdo = &self.tpdos[position];
        let application = &self.device.application;
        let mut next = tpdo.timer_expires;
        if tpdo.triggers(&self.device).any(|field| application.varies(now, field.slot)) {
            next = next.min(now + self.config.options.pdo.sample_time);
        }
        next.max(tpdo.inhibited_until)
    }

    /// A remote request is an event to an event-driven PDO, so the inhibit time still holds.
    pub(crate) fn pdo_request(&mut self, now: Instant, id: CanId) {
        if !self.operational() {
            return;
        }
        let asked = self.tpdos.iter().position(|tpdo| tpdo.remote && tpdo.config.id == id);
        let Some(position) = asked else { return };
        let tpdo = &mut self.tpdos[position];
        let data = match tpdo.config.transmission {
            Transmission::Remote => Some(tpdo.sample(now, &self.device)),
            Transmission::RemoteSynchronous => tpdo.data,
            Transmission::Cyclic(_) => None,
            Transmission::Acyclic | Transmission::Event => {
                tpdo.data = None;
                None
            }
        };
        if let Some(data) = data {
            self.transmit(position, data);
        }
    }
}
