//! Setting PDOs up as far as the device allows, and triggering TPDOs.

use canrig_wire::canopen::Transmission::{self, Event, Remote, RemoteSynchronous};

use super::*;

/// What a case needs of a PDO.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PdoSpec {
    /// Any of these transmission types.
    pub(crate) types: &'static [u8],
    /// In ms. A device may refuse a 0 here and in the next two fields, but no other value.
    pub(crate) inhibit: u16,
    /// In ms; it is set for types 254 and 255, or with `timer_anyway`.
    pub(crate) timer: u16,
    pub(crate) sync_start: u8,
    pub(crate) timer_anyway: bool,
    /// Whether remote requests are to be allowed.
    pub(crate) remote: Option<bool>,
    /// An entry that the mapping must have.
    pub(crate) carry: Option<Mapping>,
}

impl PdoSpec {
    pub(crate) const EVERY_SYNC: Self = Self::of_type(&[1]);
    pub(crate) const EVENT: Self = Self::of_type(&[255, 254]);
    pub(crate) const TIMED: Self = Self { timer: 100, ..Self::EVENT };
    /// Any TPDO that the tester can trigger.
    pub(crate) const TRIGGERED: Self = Self { types: &[1, 255, 254], ..Self::TIMED };

    pub(crate) const fn of_type(types: &'static [u8]) -> Self {
        Self {
            types,
            inhibit: 0,
            timer: 0,
            sync_start: 0,
            timer_anyway: false,
            remote: None,
            carry: None,
        }
    }

    pub(crate) const fn remote(types: &'static [u8]) -> Self {
        Self { remote: Some(true), ..Self::of_type(types) }
    }
}

/// A PDO as the device has it.
#[derive(Debug, Clone)]
pub(crate) struct Pdo {
    pub(crate) slot: PdoSlot,
    pub(crate) cob: CobId,
    pub(crate) transmission: u8,
    pub(crate) inhibit: Duration,
    pub(crate) timer: Duration,
    pub(crate) entries: Vec<Mapping>,
}

impl Pdo {
    pub(crate) fn id(&self) -> CanId {
        self.cob.can_id()
    }

    pub(crate) fn bytes(&self) -> u8 {
        PdoLayout(&self.entries).length().min(8) as u8
    }

    /// The data `word` with a new value for one object, if that is mapped.
    pub(super) fn with_field(&self, word: u64, address: Address, value: i128) -> u64 {
        PdoLayout(&self.entries).field(address).map_or(word, |it| it.insert(word, value as u64))
    }
}

/// The writes that map `entries` into a disabled PDO. The first one sets the count to 0.
pub(crate) fn mapping_writes(slot: PdoSlot, entries: &[Mapping]) -> Vec<(Address, u32)> {
    let values = std::iter::once(entries.len() as u32).chain(entries.iter().map(|it| it.emit()));
    let changes: Vec<_> = (0..).map(|sub| slot.mapping(sub)).zip(values).collect();
    let disabled = CobId(0).with_enabled(false);
    slot.remap_writes(disabled, &changes, disabled)
}

impl Tester<'_> {
    pub(crate) fn every_pdo(&self) -> CaseResult<Vec<PdoSlot>> {
        let both = [Receive, Transmit].map(|it| self.eds.pdos(it));
        let slots: Vec<_> = both.into_iter().flatten().flatten().collect();
        skip_if!(slots.is_empty(), "the EDS has no PDO").map(|()| slots)
    }

    fn read_or_zero(&mut self, address: Address) -> CaseResult<u64> {
        Ok(self.read_if_there(address)?.unwrap_or(0) as u64)
    }

    pub(crate) fn pdo(&mut self, slot: PdoSlot) -> CaseResult<Pdo> {
        let count = self.read(slot.mapping(0))?;
        let Some(count) = PdoLayout::entry_count(count as u32) else {
            skip!("{slot} has {count} in {}, so it is no plain PDO", slot.mapping(0));
        };
        let entry = |sub| Ok(Mapping::parse(self.read(slot.mapping(sub))? as u32));
        let at = |sub| slot.communication(sub);
        Ok(Pdo {
            slot,
            entries: (1..=count).map(entry).collect::<CaseResult<_>>()?,
            cob: self.read_cob_id(at(pdo_sub::COB_ID))?,
            transmission: self.read_or_zero(at(pdo_sub::TRANSMISSION_TYPE))? as u8,
            inhibit: Duration::from_micros(100) * self.read_or_zero(at(pdo_sub::INHIBIT_TIME))?,
            timer: ms(self.read_or_zero(at(pdo_sub::EVENT_TIMER))?),
        })
    }

    /// Configures and enables the PDO, or skips the case.
    pub(crate) fn set_up(&mut self, slot: PdoSlot, spec: PdoSpec) -> CaseResult<Pdo> {
        let before = self.pdo(slot)?;
        let at = |sub| slot.communication(sub);
        self.prefer(at(pdo_sub::COB_ID), before.cob.with_enabled(false).0.into())?;
        let transmission = self.first_of(spec.types, |t, &value| {
            t.arrange(at(pdo_sub::TRANSMISSION_TYPE), value.into()).map(|()| value)
        })?;
        let empty = before.entries.is_empty();
        let lone = match spec.carry {
            None if empty => Some(whole(self.eds.mappable(slot.direction())?[0])),
            carry => carry.filter(|entry| !before.entries.contains(entry)),
        };
        if let Some(entry) = lone {
            self.eds.need_writable(slot.mapping(1))?;
            for (address, value) in mapping_writes(slot, &[entry]) {
                self.arrange(address, value.into())?;
            }
        }
        let event_driven = Transmission::parse(transmission) == Some(Event);
        let timer = if event_driven || spec.timer_anyway { spec.timer } else { 0 };
        let numbers = [
            (pdo_sub::INHIBIT_TIME, 10 * spec.inhibit),
            (pdo_sub::EVENT_TIMER, timer),
            (pdo_sub::SYNC_START, spec.sync_start.into()),
        ];
        for (sub, value) in numbers {
            match value {
                0 => self.prefer(at(sub), 0)?,
                _ => self.arrange(at(sub), value.into())?,
            }
        }
        self.arrange(at(pdo_sub::COB_ID), self.usable_cob_id(&before, spec).0.into())?;
        // Type 252 also samples its data at a SYNC.
        if transmission <= 252 {
            self.take_over_sync()?;
        }
        self.pdo(slot)
    }

    /// Makes the tester the only source of SYNC, with no counter.
    pub(crate) fn take_over_sync(&mut self) -> CaseResult {
        if let Some(value) = self.read_if_there(SYNC_COB_ID)? {
            let cob = CobId(value as u32 & !COB_ID_BIT_30);
            self.arrange(SYNC_COB_ID, cob.0.into())?;
            self.sync_id = cob.can_id();
        }
        if self.read_or_zero(SYNC_OVERFLOW)? != 0 {
            self.prefer(SYNC_PERIOD, 0)?;
            self.arrange(SYNC_OVERFLOW, 0)?;
        }
        Ok(())
    }

    fn usable_cob_id(&self, pdo: &Pdo, spec: PdoSpec) -> CobId {
        let cob = CobId(match spec.remote {
            None => pdo.cob.0,
            Some(true) => pdo.cob.0 & !COB_ID_BIT_30,
            Some(false) => pdo.cob.0 | COB_ID_BIT_30,
        });
        // A PDO that starts without an identifier gets one from a range that nothing uses.
        let spare = CanId::standard(0x680 + pdo.slot.number() % 0x60);
        let id = pdo.slot.default_id(self.node).unwrap_or(spare);
        if cob.restricted() { cob.with_can_id(id) } else { cob }.with_enabled(true)
    }

    pub(crate) fn any_pdo(&mut self, direction: Direction, spec: PdoSpec) -> CaseResult<Pdo> {
        let slots = self.eds.pdos(direction)?.into_iter().take(8);
        self.first_of(slots, |t, slot| t.set_up(slot, spec))
    }

    pub(crate) fn tpdo(&mut self, spec: PdoSpec) -> CaseResult<Pdo> {
        self.any_pdo(Transmit, spec)
    }

    pub(crate) fn started_tpdo(&mut self, spec: PdoSpec) -> CaseResult<Pdo> {
        let pdo = self.tpdo(spec)?;
        self.start().map(|()| pdo)
    }

    /// Disables the PDO in Pre-operational. The device has to allow that.
    pub(crate) fn disable(&mut self, pdo: &Pdo) -> CaseResult {
        let address = self.eds.need_writable(cob_id_of(pdo.slot))?.address;
        self.nmt(NmtCommand::PreOperational)?;
        self.write(address, pdo.cob.with_enabled(false).0.into())
    }

    /// A TPDO that has been seen on the bus, with the device started.
    pub(crate) fn working_tpdo(&mut self) -> CaseResult<Pdo> {
        let pdo = self.tpdo(PdoSpec::TRIGGERED)?;
        self.sample(&pdo).map(|_| pdo)
    }

    pub(crate) fn sync_and_settle(&mut self) -> CaseResult {
        self.send_and_settle(Frame::with(self.sync_id, []))
    }

    /// Sends a SYNC, and gives what the TPDO sends in the `gap` after it.
    pub(crate) fn after_sync(&mut self, pdo: &Pdo, gap: Duration) -> CaseResult<Vec<Frame>> {
        let since = self.now();
        self.send(Frame::with(self.sync_id, []))?;
        self.wait(gap)?;
        Ok(self.seen(pdo.id(), since).iter().map(|seen| seen.frame).collect())
    }

    /// The same for each of `count` SYNCs, with time to react.
    pub(crate) fn after_syncs(&mut self, pdo: &Pdo, count: usize) -> CaseResult<Vec<Vec<Frame>>> {
        (0..count).map(|_| self.after_sync(pdo, self.limits.reaction)).collect()
    }

    /// Does what its transmission type needs to send the TPDO, and waits for it.
    pub(crate) fn trigger(&mut self, pdo: &Pdo) -> CaseResult {
        match Transmission::parse(pdo.transmission) {
            Some(Event) => self.wait(pdo.timer.max(pdo.inhibit) * 2)?,
            Some(Remote | RemoteSynchronous) => self.send(Frame::remote(pdo.id(), pdo.bytes()))?,
            _ => self.after_syncs(pdo, 2).map(drop)?,
        }
        self.settle()
    }

    /// Starts the device and gives a fresh frame of the TPDO.
    pub(crate) fn sample(&mut self, pdo: &Pdo) -> CaseResult<Frame> {
        self.start()?;
        match self.during(pdo.id(), |t| t.trigger(pdo))?.last() {
            Some(seen) => Ok(seen.frame),
            None => fail!("{} of type {} is not sent on {}", pdo.slot, pdo.transmission, pdo.id()),
        }
    }

    /// The TPDO's answer to a remote request.
    pub(crate) fn request(&mut self, pdo: &Pdo) -> CaseResult<Frame> {
        let since = self.now();
        self.send(Frame::remote(pdo.id(), pdo.bytes()))?;
        let within = self.limits.reaction + pdo.inhibit;
        self.expect(pdo.id(), since, within, "answer to a remote request")
    }
}
