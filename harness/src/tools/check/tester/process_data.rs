//! Objects that the tester can change and see, for following data through PDOs.

use canrig_wire::Frame;
use canrig_wire::canopen::{Direction, DriveState};
use canrig_wire::od::{Access, Address, Entry};

use super::{Pdo, Setup, Tester};
use crate::tools::check::case::{Step, Stop, require, skip};
use crate::tools::check::claims::{APPLICATION, whole};
use crate::tools::check::objects::*;

/// An object that a TPDO may carry, with two positions.
#[derive(Debug, Clone, Copy)]
pub(in crate::tools::check) struct Knob {
    pub(in crate::tools::check) address: Address,
    /// The bits that turning it decides.
    pub(in crate::tools::check) mask: u64,
    values: [i128; 2],
}

impl Knob {
    pub(in crate::tools::check) fn no_event(&self, pdo: &Pdo) -> Stop {
        self.objection(format!("a change of {} does not send {}", self.address, pdo.slot))
    }

    /// CiA 402 makes a new status word the event. Otherwise the manufacturer says what is one.
    pub(in crate::tools::check) fn objection(&self, message: String) -> Stop {
        match self.address {
            STATUSWORD => Stop::Fail(message),
            _ => Stop::Skip(format!("{message}, but the manufacturer decides what is an event")),
        }
    }
}

/// An RPDO that carries an object whose value can be read back.
#[derive(Debug, Clone)]
pub(in crate::tools::check) struct Inlet {
    pub(in crate::tools::check) pdo: Pdo,
    pub(in crate::tools::check) target: Address,
    pub(in crate::tools::check) values: [i128; 3],
    /// Data that leaves the other mapped objects as they are.
    rest: u64,
}

impl<'a> Tester<'a> {
    /// In a drive that is the status word, moved by commands that leave the power stage off.
    pub(in crate::tools::check) fn knob(&mut self) -> Step<Knob> {
        if self.claim_drive().is_ok() {
            return Ok(Knob { address: STATUSWORD, mask: 0x4F, values: [0x40, 0x01] });
        }
        for entry in self.claims.mappable(Direction::Transmit)? {
            if let Some([first, second, _]) = self.claims.holds(entry) {
                return Ok(Knob {
                    address: entry.address,
                    mask: u64::MAX,
                    values: [first, second],
                });
            }
        }
        skip!("the EDS has no object that can be written and that TPDOs may carry")
    }

    pub(in crate::tools::check) fn tpdo_with_knob(&mut self, setup: Setup) -> Step<(Pdo, Knob)> {
        let knob = self.knob()?;
        let mapping = whole(self.claims.claimed(knob.address)?);
        let mask = knob.mask & u64::MAX >> (64 - mapping.bits);
        Ok((self.tpdo(Setup { carry: Some(mapping), ..setup })?, Knob { mask, ..knob }))
    }

    /// Gives the value that a TPDO must now carry.
    pub(in crate::tools::check) fn turn(&mut self, knob: &Knob, position: usize) -> Step<u64> {
        match knob.address {
            STATUSWORD => self
                .drive_in([DriveState::SwitchOnDisabled, DriveState::ReadyToSwitchOn][position])?,
            address => self.arrange(address, knob.values[position])?,
        }
        self.settle()?;
        let value = self.read(knob.address)? as u64 & knob.mask;
        if value != knob.values[position] as u64 & knob.mask {
            skip!("{} does not keep the value that it is given", knob.address);
        }
        Ok(value)
    }

    /// An object that RPDOs may carry and that holds what it is given.
    pub(in crate::tools::check) fn sink(&self) -> Step<&'a Entry> {
        let entries = self.claims.mappable(Direction::Receive)?;
        let found = entries.into_iter().find(|entry| self.claims.holds(entry).is_some());
        found.ok_or_else(|| Stop::Skip("the EDS has no plain value that RPDOs may carry".into()))
    }

    /// An application parameter that is no process data, and values for it.
    pub(in crate::tools::check) fn parameter(&self) -> Step<(Address, [i128; 3])> {
        let claims = self.claims;
        let fit = |entry: &Entry| {
            let Address { index, .. } = entry.address;
            let harmless = match claims.is_drive() {
                true => matches!(index, 0x6048 | 0x6049 | 0x6083 | 0x6084),
                false => APPLICATION.contains(&index) && !entry.mappable.receive,
            };
            let free = entry.access == Access::ReadWrite && claims.may_download(entry);
            harmless && free && claims.samples(entry).is_some()
        };
        let entry = claims.pick("application parameter that is safe to change", fit)?;
        Ok((entry.address, claims.samples(entry).unwrap_or_default()))
    }

    /// Keeps the device's mapping if it has a suitable object.
    pub(in crate::tools::check) fn rpdo(&mut self, setup: Setup) -> Step<Inlet> {
        let (claims, sink) = (self.claims, self.sink()?);
        self.first_of(claims.pdos(Direction::Receive)?.into_iter().take(8), |t, slot| {
            let mapped = t.pdo(slot)?.entries.into_iter().find(|mapping| {
                let entry = claims.get(mapping.address).filter(|it| whole(it) == *mapping);
                entry.is_some_and(|entry| claims.holds(entry).is_some())
            });
            let carry = mapped.unwrap_or(whole(sink));
            let pdo = t.set_up(slot, Setup { carry: Some(carry), ..setup })?;
            t.inlet(pdo, carry.address)
        })
    }

    pub(in crate::tools::check) fn inlet(&mut self, pdo: Pdo, target: Address) -> Step<Inlet> {
        let (claims, mut rest) = (self.claims, 0);
        for entry in pdo.entries.iter().filter_map(|mapping| claims.get(mapping.address)) {
            self.may_write(entry.address)?;
            if entry.access.readable()
                && let Ok(data) = self.try_read(entry.address)?
            {
                let value = data.iter().rev().fold(0, |value, byte| value << 8 | i128::from(*byte));
                rest = pdo.with_field(rest, entry.address, value);
            }
        }
        let values = claims.samples(claims.claimed(target)?).unwrap_or_default();
        Ok(Inlet { pdo, target, values, rest })
    }

    /// An event-driven RPDO that has been seen to deliver its first value, with the device started.
    pub(in crate::tools::check) fn working_rpdo(&mut self) -> Step<Inlet> {
        let inlet = self.rpdo(Setup::EVENT)?;
        self.start()?;
        self.put(&inlet, inlet.values[0])?;
        self.require_value(inlet.target, inlet.values[0], "after an RPDO").map(|()| inlet)
    }

    /// The RPDO with this value, and with the last control word if it carries that too.
    pub(in crate::tools::check) fn carrying(&self, inlet: &Inlet, value: i128) -> Frame {
        let Inlet { pdo, target, rest, .. } = inlet;
        let word = pdo.with_field(*rest, CONTROLWORD, self.controlword.into());
        Frame::from_word(pdo.id(), pdo.with_field(word, *target, value), pdo.bytes())
    }

    pub(in crate::tools::check) fn put(&mut self, inlet: &Inlet, value: i128) -> Step {
        self.send(self.carrying(inlet, value))?;
        self.settle()
    }

    pub(in crate::tools::check) fn require_ignored(&mut self, inlet: &Inlet, which: &str) -> Step {
        self.put(inlet, inlet.values[1])?;
        let taken = self.read(inlet.target)? == inlet.values[1];
        require!(!taken, "{} takes the value of an RPDO {which}", inlet.target);
        Ok(())
    }
}
