//! Objects that the tester can change and see, for following data through PDOs.

use super::*;

const RAMPS: [Address; 4] =
    [VL_ACCELERATION_SPEED, VL_DECELERATION_SPEED, PROFILE_ACCELERATION, PROFILE_DECELERATION];

/// An object that a TPDO may carry, and that the tester can switch between two values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TpdoSource {
    pub(crate) address: Address,
    /// The bits that the tester controls.
    pub(crate) mask: u64,
    values: [i128; 2],
}

impl TpdoSource {
    /// The value that a frame of `pdo` carries.
    pub(crate) fn value_in(&self, pdo: &Pdo, frame: &Frame) -> u64 {
        let field = PdoLayout(&pdo.entries).field(self.address);
        field.map_or(0, |field| field.extract(frame.word()) & self.mask)
    }

    pub(crate) fn no_event(&self, pdo: &Pdo) -> CaseError {
        self.event_error(format!("a change of {} does not send {}", self.address, pdo.slot))
    }

    /// CiA 402 makes a new status word the event. Otherwise the manufacturer says what is one.
    pub(crate) fn event_error(&self, message: String) -> CaseError {
        match self.address {
            STATUSWORD => Fail(message),
            _ => Skip(format!("{message}, but the manufacturer decides what is an event")),
        }
    }
}

/// An RPDO that carries an object whose value can be read back.
#[derive(Debug, Clone)]
pub(crate) struct RpdoTarget {
    pub(crate) pdo: Pdo,
    pub(crate) target: Address,
    pub(crate) values: [i128; 3],
    /// Data that leaves the other mapped objects as they are.
    rest: u64,
}

pub(crate) fn one_byte_short(frame: Frame) -> Frame {
    Frame::from_word(frame.id(), frame.word(), frame.dlc() - 1)
}

impl<'a> Tester<'a> {
    /// In a drive that is the status word, moved by commands that leave the power stage off.
    pub(crate) fn tpdo_source(&mut self) -> CaseResult<TpdoSource> {
        if self.need_drive().is_ok() {
            // The bits that show Switch on disabled and Ready to switch on.
            return Ok(TpdoSource { address: STATUSWORD, mask: 0x4F, values: [0x40, 0x01] });
        }
        for entry in self.eds.mappable(Transmit)? {
            if let Some([first, second, _]) = self.eds.holds(entry) {
                let values = [first, second];
                return Ok(TpdoSource { address: entry.address, mask: u64::MAX, values });
            }
        }
        skip!("the EDS has no object that can be written and that TPDOs may carry")
    }

    /// Sets up a TPDO that carries the source, and starts the device.
    pub(crate) fn tpdo_with_source(&mut self, spec: PdoSpec) -> CaseResult<(Pdo, TpdoSource)> {
        let source = self.tpdo_source()?;
        let mapping = whole(self.eds.need(source.address)?);
        let mask = source.mask & u64::MAX >> (64 - mapping.bits);
        let pdo = self.started_tpdo(PdoSpec { carry: Some(mapping), ..spec })?;
        Ok((pdo, TpdoSource { mask, ..source }))
    }

    /// Sets the first (0) or second (1) value, and gives what a TPDO must now carry.
    pub(crate) fn set_source(&mut self, source: &TpdoSource, position: usize) -> CaseResult<u64> {
        let states = [DriveState::SwitchOnDisabled, DriveState::ReadyToSwitchOn];
        match source.address {
            STATUSWORD => self.drive_in(states[position])?,
            address => self.arrange(address, source.values[position])?,
        }
        self.settle()?;
        let value = self.read(source.address)? as u64 & source.mask;
        let kept = value == source.values[position] as u64 & source.mask;
        skip_if!(!kept, "{} does not keep the value that it is given", source.address)?;
        Ok(value)
    }

    /// An object that RPDOs may carry and that holds what it is given.
    pub(crate) fn rpdo_object(&self) -> CaseResult<&'a Entry> {
        let entries = self.eds.mappable(Receive)?;
        let found = entries.into_iter().find(|entry| self.eds.holds(entry).is_some());
        found.ok_or_else(|| Skip("the EDS has no plain value that RPDOs may carry".into()))
    }

    /// An application parameter that is no process data, and values for it.
    pub(crate) fn parameter(&self) -> CaseResult<TestValues> {
        let eds = self.eds;
        let fit = |entry: &Entry| {
            let Address { index, .. } = entry.address;
            let harmless = match eds.is_drive() {
                true => RAMPS.iter().any(|ramp| ramp.index == index),
                false => APPLICATION.contains(&index) && !entry.mappable.receive,
            };
            let free = entry.access == Access::ReadWrite && eds.may_download(entry);
            harmless && free && eds.samples(entry).is_some()
        };
        let entry = eds.all("application parameter that is safe to change", fit)?[0];
        Ok((entry.address, eds.samples(entry).unwrap_or_default()))
    }

    /// Sets up an RPDO and starts the device. It keeps its mapping if that has a suitable object.
    pub(crate) fn started_rpdo(&mut self, spec: PdoSpec) -> CaseResult<RpdoTarget> {
        let eds = self.eds;
        let rpdo_object = self.rpdo_object()?;
        self.first_of(eds.pdos(Receive)?.into_iter().take(8), |t, slot| {
            let mapped = t.pdo(slot)?.entries.into_iter().find(|mapping| {
                let entry = eds.get(mapping.address).filter(|it| whole(it) == *mapping);
                entry.is_some_and(|entry| eds.holds(entry).is_some())
            });
            let carry = mapped.unwrap_or(whole(rpdo_object));
            let pdo = t.set_up(slot, PdoSpec { carry: Some(carry), ..spec })?;
            let rpdo = t.rpdo_target(pdo, carry.address)?;
            t.start().map(|()| rpdo)
        })
    }

    pub(crate) fn rpdo_target(&mut self, pdo: Pdo, target: Address) -> CaseResult<RpdoTarget> {
        let eds = self.eds;
        let mut rest = 0;
        for entry in pdo.entries.iter().filter_map(|mapping| eds.get(mapping.address)) {
            self.may_write(entry.address)?;
            if entry.access.readable()
                && let Confirmed(data) = self.try_read(entry.address)?
            {
                let value = data.iter().rev().fold(0, |value, byte| value << 8 | i128::from(*byte));
                rest = pdo.with_field(rest, entry.address, value);
            }
        }
        let values = eds.samples(eds.need(target)?).unwrap_or_default();
        Ok(RpdoTarget { pdo, target, values, rest })
    }

    /// An event-driven RPDO that has been seen to deliver its first value, with the device started.
    pub(crate) fn working_rpdo(&mut self) -> CaseResult<RpdoTarget> {
        let rpdo = self.started_rpdo(PdoSpec::EVENT)?;
        self.deliver(&rpdo, rpdo.values[0], "an RPDO").map(|()| rpdo)
    }

    /// The RPDO with this value, and with the last control word if it carries that too.
    pub(crate) fn rpdo_frame(&self, rpdo: &RpdoTarget, value: i128) -> Frame {
        let RpdoTarget { pdo, target, rest, .. } = rpdo;
        let word = pdo.with_field(*rest, CONTROLWORD, self.controlword.into());
        Frame::from_word(pdo.id(), pdo.with_field(word, *target, value), pdo.bytes())
    }

    pub(crate) fn send_rpdo(&mut self, rpdo: &RpdoTarget, value: i128) -> CaseResult {
        self.send_and_settle(self.rpdo_frame(rpdo, value))
    }

    /// Sends the RPDO, and requires that its target takes the value.
    pub(crate) fn deliver(&mut self, rpdo: &RpdoTarget, value: i128, what: &str) -> CaseResult {
        self.send_rpdo(rpdo, value)?;
        self.require_value(rpdo.target, value, &format!("after {what}"))
    }

    pub(crate) fn require_ignored(&mut self, rpdo: &RpdoTarget, which: &str) -> CaseResult {
        self.send_rpdo(rpdo, rpdo.values[1])?;
        let taken = self.read(rpdo.target)? == rpdo.values[1];
        require!(!taken, "{} takes the value of an RPDO {which}", rpdo.target)
    }
}
