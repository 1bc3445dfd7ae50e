//! Setting PDOs up as far as the device allows, and making TPDOs go.

use canrig_wire::canopen::{CobId, Direction, Mapping, PdoSlot};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame};

use super::{Tester, ms};
use crate::tools::check::case::{Step, Stop, attempt, fail, skip};
use crate::tools::check::claims::whole;
use crate::tools::check::objects::*;

/// What a case needs of a PDO.
#[derive(Debug, Clone, Copy)]
pub(in crate::tools::check) struct Setup {
    /// Any of these transmission types.
    pub(in crate::tools::check) kinds: &'static [u8],
    /// In ms. Here and in the next two, 0 is only preferred.
    pub(in crate::tools::check) inhibit: u16,
    /// In ms; it is set for types 254 and 255, or with `timer_anyway`.
    pub(in crate::tools::check) timer: u16,
    pub(in crate::tools::check) sync_start: u8,
    pub(in crate::tools::check) timer_anyway: bool,
    /// Whether remote requests are to be allowed.
    pub(in crate::tools::check) remote: Option<bool>,
    /// An entry that the mapping must have.
    pub(in crate::tools::check) carry: Option<Mapping>,
}

impl Setup {
    pub(in crate::tools::check) const EVENT: Self = Self::kind(&[255, 254]);
    pub(in crate::tools::check) const TIMED: Self = Self { timer: 100, ..Self::EVENT };
    /// Any TPDO that can be made to go.
    pub(in crate::tools::check) const PROMPTED: Self =
        Self { kinds: &[1, 255, 254], ..Self::TIMED };

    pub(in crate::tools::check) const fn kind(kinds: &'static [u8]) -> Self {
        Self {
            kinds,
            inhibit: 0,
            timer: 0,
            sync_start: 0,
            timer_anyway: false,
            remote: None,
            carry: None,
        }
    }

    pub(in crate::tools::check) const fn remote(kinds: &'static [u8]) -> Self {
        Self { remote: Some(true), ..Self::kind(kinds) }
    }
}

/// A PDO as the device has it.
#[derive(Debug, Clone)]
pub(in crate::tools::check) struct Pdo {
    pub(in crate::tools::check) slot: PdoSlot,
    pub(in crate::tools::check) cob: CobId,
    pub(in crate::tools::check) kind: u8,
    pub(in crate::tools::check) inhibit: Duration,
    pub(in crate::tools::check) timer: Duration,
    pub(in crate::tools::check) entries: Vec<Mapping>,
}

impl Pdo {
    pub(in crate::tools::check) fn id(&self) -> CanId {
        self.cob.can_id()
    }

    pub(in crate::tools::check) fn bytes(&self) -> u8 {
        self.entries.iter().map(|entry| u32::from(entry.bits)).sum::<u32>().div_ceil(8).min(8) as u8
    }

    /// The first bit and the mask of an object's place; the mask is 0 if it is not mapped.
    fn place(&self, address: Address) -> (u32, u64) {
        let mut first = 0;
        for entry in &self.entries {
            if entry.address == address && first < 64 {
                return (first, u64::MAX.unbounded_shr(64_u32.saturating_sub(entry.bits.into())));
            }
            first += u32::from(entry.bits);
        }
        (0, 0)
    }

    pub(in crate::tools::check) fn field(&self, address: Address, frame: &Frame) -> u64 {
        let (first, mask) = self.place(address);
        frame.word() >> first & mask
    }

    /// The data `word` with a new value for one object.
    pub(super) fn with_field(&self, word: u64, address: Address, value: i128) -> u64 {
        let (first, mask) = self.place(address);
        word & !(mask << first) | (value as u64 & mask) << first
    }
}

impl Tester<'_> {
    pub(in crate::tools::check) fn every_pdo(&self) -> Step<Vec<PdoSlot>> {
        let both = [Direction::Receive, Direction::Transmit].map(|it| self.claims.pdos(it));
        match both.into_iter().flatten().flatten().collect::<Vec<_>>() {
            slots if slots.is_empty() => skip!("the EDS has no PDO"),
            slots => Ok(slots),
        }
    }

    fn read_or_zero(&mut self, address: Address) -> Step<u64> {
        if self.claims.readable(address) { Ok(self.read(address)? as u64) } else { Ok(0) }
    }

    pub(in crate::tools::check) fn pdo(&mut self, slot: PdoSlot) -> Step<Pdo> {
        let count = self.read(slot.mapping(0))?;
        if count > 64 {
            skip!("{slot} has {count} in {}, so it is no plain PDO", slot.mapping(0));
        }
        let entries =
            (1..=count as u8).map(|sub| Ok(Mapping::parse(self.read(slot.mapping(sub))? as u32)));
        Ok(Pdo {
            slot,
            entries: entries.collect::<Step<_>>()?,
            cob: CobId(self.read(slot.communication(sub::COB_ID))? as u32),
            kind: self.read_or_zero(slot.communication(sub::TYPE))? as u8,
            inhibit: Duration::from_micros(100)
                * self.read_or_zero(slot.communication(sub::INHIBIT))?,
            timer: ms(self.read_or_zero(slot.communication(sub::EVENT_TIMER))?),
        })
    }

    pub(in crate::tools::check) fn note_mapping_flaws(
        &mut self,
        slot: PdoSlot,
        entries: &[Mapping],
    ) {
        for flaw in entries.iter().filter_map(|it| self.claims.mapping_flaw(slot.direction(), *it))
        {
            self.note(format!("{slot} {flaw}"));
        }
        let bits: u32 = entries.iter().map(|entry| u32::from(entry.bits)).sum();
        if bits > 64 {
            self.note(format!("{slot} maps {bits} bits"));
        }
    }

    /// Configures and enables the PDO, or skips the case.
    pub(in crate::tools::check) fn set_up(&mut self, slot: PdoSlot, setup: Setup) -> Step<Pdo> {
        let (before, at) = (self.pdo(slot)?, |sub| slot.communication(sub));
        self.prefer(at(sub::COB_ID), before.cob.with_enabled(false).0.into())?;
        let kind = self.first_of(setup.kinds, |t, kind| {
            t.arrange(at(sub::TYPE), (*kind).into()).map(|()| *kind)
        })?;
        let lone = match setup.carry {
            None if before.entries.is_empty() => {
                Some(whole(self.claims.mappable(slot.direction())?[0]))
            }
            carry => carry.filter(|entry| !before.entries.contains(entry)),
        };
        if let Some(entry) = lone {
            self.claims.settable(slot.mapping(1))?;
            self.arrange(slot.mapping(0), 0)?;
            self.arrange(slot.mapping(1), entry.emit().into())?;
            self.arrange(slot.mapping(0), 1)?;
        }
        let timer = if kind >= 254 || setup.timer_anyway { setup.timer } else { 0 };
        let numbers = [
            (sub::INHIBIT, 10 * setup.inhibit),
            (sub::EVENT_TIMER, timer),
            (sub::SYNC_START, setup.sync_start.into()),
        ];
        for (sub, value) in numbers {
            match value {
                0 => self.prefer(at(sub), 0)?,
                _ => self.arrange(at(sub), value.into())?,
            }
        }
        self.arrange(at(sub::COB_ID), self.usable_cob_id(&before, setup).0.into())?;
        if kind <= 252 {
            self.take_over_sync()?;
        }
        self.pdo(slot)
    }

    /// Makes the tester the only source of SYNC, with no counter.
    pub(in crate::tools::check) fn take_over_sync(&mut self) -> Step {
        const PRODUCER: u32 = 1 << 30;
        if self.claims.readable(SYNC_COB_ID) {
            let cob = CobId(self.read(SYNC_COB_ID)? as u32 & !PRODUCER);
            self.arrange(SYNC_COB_ID, cob.0.into())?;
            self.sync_id = cob.can_id();
        }
        if self.read_or_zero(SYNC_OVERFLOW)? != 0 {
            self.prefer(SYNC_PERIOD, 0)?;
            self.arrange(SYNC_OVERFLOW, 0)?;
        }
        Ok(())
    }

    fn usable_cob_id(&self, pdo: &Pdo, setup: Setup) -> CobId {
        const NO_REMOTE: u32 = 1 << 30;
        let cob = CobId(match setup.remote {
            None => pdo.cob.0,
            Some(true) => pdo.cob.0 & !NO_REMOTE,
            Some(false) => pdo.cob.0 | NO_REMOTE,
        });
        // A PDO that starts without an identifier gets one from a range that nothing uses.
        let spare = CanId::standard(0x680 + pdo.slot.number() % 0x60);
        let id = pdo.slot.default_id(self.node).unwrap_or(spare);
        if cob.restricted() { cob.with_can_id(id) } else { cob }.with_enabled(true)
    }

    /// What `try_one` gives for the first choice that does not skip, or else the first reason.
    pub(super) fn first_of<C, T>(
        &mut self,
        choices: impl IntoIterator<Item = C>,
        mut try_one: impl FnMut(&mut Self, C) -> Step<T>,
    ) -> Step<T> {
        let mut first_reason = None;
        for choice in choices {
            match attempt(try_one(self, choice))? {
                Ok(found) => return Ok(found),
                Err(reason) => first_reason = first_reason.or(Some(reason)),
            }
        }
        Err(Stop::Skip(first_reason.unwrap_or_else(|| "the device offers nothing to try".into())))
    }

    pub(in crate::tools::check) fn first_that_takes(
        &mut self,
        direction: Direction,
        setup: Setup,
    ) -> Step<Pdo> {
        let slots = self.claims.pdos(direction)?.into_iter().take(8);
        self.first_of(slots, |t, slot| t.set_up(slot, setup))
    }

    pub(in crate::tools::check) fn tpdo(&mut self, setup: Setup) -> Step<Pdo> {
        self.first_that_takes(Direction::Transmit, setup)
    }

    /// A TPDO that has been seen to go, with the device started.
    pub(in crate::tools::check) fn working_tpdo(&mut self) -> Step<Pdo> {
        let pdo = self.tpdo(Setup::PROMPTED)?;
        self.sample(&pdo).map(|_| pdo)
    }

    pub(in crate::tools::check) fn sync_and_settle(&mut self) -> Step {
        self.send(Frame::with(self.sync_id, []))?;
        self.settle()
    }

    /// For each of `count` SYNCs, what the TPDO sends in the `gap` after it.
    pub(in crate::tools::check) fn after_syncs(
        &mut self,
        pdo: &Pdo,
        count: usize,
        gap: Duration,
    ) -> Step<Vec<Vec<Frame>>> {
        let each = (0..count).map(|_| {
            let since = self.now();
            self.send(Frame::with(self.sync_id, []))?;
            self.wait(gap)?;
            Ok(self.seen(pdo.id(), since).iter().map(|seen| seen.frame).collect())
        });
        each.collect()
    }

    /// Does what makes the TPDO go, and waits for it.
    pub(in crate::tools::check) fn prompt(&mut self, pdo: &Pdo) -> Step {
        match pdo.kind {
            254.. => self.wait(pdo.timer.max(pdo.inhibit) * 2)?,
            252.. => self.send(Frame::remote(pdo.id(), pdo.bytes()))?,
            _ => self.after_syncs(pdo, 2, self.limits.reaction).map(drop)?,
        }
        self.settle()
    }

    /// Starts the device and gives a fresh frame of the TPDO.
    pub(in crate::tools::check) fn sample(&mut self, pdo: &Pdo) -> Step<Frame> {
        self.start()?;
        let since = self.now();
        self.prompt(pdo)?;
        match self.seen(pdo.id(), since).last() {
            Some(seen) => Ok(seen.frame),
            None => fail!("{} of type {} is not sent on {}", pdo.slot, pdo.kind, pdo.id()),
        }
    }

    /// The TPDO's answer to a remote request.
    pub(in crate::tools::check) fn request(&mut self, pdo: &Pdo) -> Step<Frame> {
        let since = self.now();
        self.send(Frame::remote(pdo.id(), pdo.bytes()))?;
        let within = self.limits.reaction + pdo.inhibit;
        Ok(self.expect(pdo.id(), since, within, "answer to a remote request")?.frame)
    }
}
