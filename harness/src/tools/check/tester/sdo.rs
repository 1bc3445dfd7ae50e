//! Reading and writing entries, through the master's SDO client.

use canrig_wire::CanId;
use canrig_wire::canopen::{AbortCode, CobId, standard_names};
use canrig_wire::od::{Access, Address, DataType, Entry, Value};

use super::{Tester, Upload};
use crate::engine::master::{SdoError, SdoMode, SdoOptions, SdoResult};
use crate::tools::check::case::{Step, Stop, attempt, fail, require, skip};
use crate::tools::check::claims::{APPLICATION, PROFILE};

pub(in crate::tools::check) const OUT_OF_RANGE: &[AbortCode] =
    &[AbortCode::INVALID_VALUE, AbortCode::TOO_HIGH, AbortCode::TOO_LOW];
pub(in crate::tools::check) const WRONG_LENGTH: &[AbortCode] =
    &[AbortCode::WRONG_LENGTH, AbortCode::TOO_LONG, AbortCode::TOO_SHORT];
/// For a value that is forbidden, now or always, where the standard names no one code.
pub(in crate::tools::check) const LOCKED: &[AbortCode] = &[
    AbortCode::INVALID_VALUE,
    AbortCode::TOO_HIGH,
    AbortCode::TOO_LOW,
    AbortCode::UNSUPPORTED_ACCESS,
    AbortCode::INCOMPATIBLE_PARAMETER,
    AbortCode::DEVICE_STATE,
];

type Refusable<T> = Step<Result<T, AbortCode>>;

/// The general error 0x08000000 fits every refusal.
pub(in crate::tools::check) fn require_code(
    code: AbortCode,
    codes: &[AbortCode],
    what: &str,
) -> Step {
    let fits = codes.contains(&code) || code == AbortCode::GENERAL;
    require!(fits, "{what} is aborted with {code}");
    Ok(())
}

fn refusable<T>(result: SdoResult<T>, verb: &str, address: Address) -> Refusable<T> {
    match result? {
        Ok(value) => Ok(Ok(value)),
        Err(SdoError::Abort(code)) => Ok(Err(code)),
        Err(other) => fail!("{verb} {address} ends with {other}"),
    }
}

impl<'a> Tester<'a> {
    pub(super) fn sdo_options(&self) -> SdoOptions {
        SdoOptions { timeout: self.limits.sdo, ..SdoOptions::default() }
    }

    fn data_type(&self, address: Address) -> Option<DataType> {
        let standard = || standard_names::by_address(address).map(|it| it.data_type);
        self.claims.get(address).map(|entry| entry.data_type).or_else(standard)
    }

    pub(in crate::tools::check) fn upload(&mut self, address: Address) -> Refusable<Upload> {
        refusable(self.master.sdo_read(self.node, address, self.sdo_options()), "reading", address)
    }

    pub(in crate::tools::check) fn upload_or_fail(&mut self, address: Address) -> Step<Upload> {
        let upload = self.upload(address)?;
        upload.map_err(|code| Stop::Fail(format!("reading {address} is refused with {code}")))
    }

    /// The entry's bytes. Surplus ones are dropped, so that only the cases on sizes fail for them.
    pub(in crate::tools::check) fn try_read(&mut self, address: Address) -> Refusable<Vec<u8>> {
        let size = self.data_type(address).and_then(DataType::size).unwrap_or(usize::MAX);
        Ok(self.upload(address)?.map(|upload| upload.data.into_iter().take(size).collect()))
    }

    pub(in crate::tools::check) fn read(&mut self, address: Address) -> Step<i128> {
        let mut data = self.upload_or_fail(address)?.data;
        let data_type = self.data_type(address).unwrap_or(DataType::Unsigned(4));
        data.resize(data_type.size().unwrap_or(0), 0);
        let number = data_type.decode(&data).and_then(|value| value.as_integer());
        number.ok_or_else(|| Stop::Skip(format!("{address} is no whole number in the EDS")))
    }

    pub(in crate::tools::check) fn encode(&self, address: Address, value: i128) -> Step<Vec<u8>> {
        let data_type = self.data_type(address).unwrap_or(DataType::Unsigned(4));
        let bytes = data_type.encode(&Value::Integer(value));
        bytes.ok_or_else(|| Stop::Skip(format!("{address} is {data_type} and cannot hold {value}")))
    }

    /// Nobody knows what a device does with its own objects, and some keep them in EEPROM.
    pub(in crate::tools::check) fn may_write(&self, address: Address) -> Step {
        let Address { index, .. } = address;
        let in_profile = PROFILE.contains(&index);
        let unknown = APPLICATION.contains(&index) && !(in_profile && self.claims.is_drive());
        let stores = matches!(index, 0x1010 | 0x1011 | 0x1F00..=0x1FFF) || unknown && !in_profile;
        let flags = match (unknown && !self.permissions.motion, stores && !self.permissions.store) {
            (false, false) => return Ok(()),
            (true, false) => "--allow-motion",
            (false, true) => "--allow-store",
            (true, true) => "--allow-motion and --allow-store",
        };
        Err(Stop::Unable(format!("writing {address} on a real bus needs {flags}")))
    }

    pub(in crate::tools::check) fn try_write_bytes(
        &mut self,
        address: Address,
        data: &[u8],
    ) -> Refusable<()> {
        self.try_write_as(SdoMode::Auto, address, data)
    }

    pub(in crate::tools::check) fn try_write_as(
        &mut self,
        mode: SdoMode,
        address: Address,
        data: &[u8],
    ) -> Refusable<()> {
        self.may_write(address)?;
        let options = SdoOptions { mode, ..self.sdo_options() };
        let result = self.master.sdo_write(self.node, address, data, options);
        refusable(result, "writing", address)
    }

    pub(in crate::tools::check) fn try_write(
        &mut self,
        address: Address,
        value: i128,
    ) -> Refusable<()> {
        self.try_write_bytes(address, &self.encode(address, value)?)
    }

    pub(in crate::tools::check) fn write(&mut self, address: Address, value: i128) -> Step {
        let limits = self.claims.get(address).and_then(|entry| self.claims.limits(entry));
        if limits.is_some_and(|limits| !limits.contains(&value)) {
            skip!("the limits of {address} leave out {}", shown(value));
        }
        self.try_write(address, value)?.map_err(|code| {
            Stop::Fail(format!("writing {} to {address} is refused with {code}", shown(value)))
        })
    }

    /// Makes the entry hold `value`, or skips the case.
    pub(in crate::tools::check) fn arrange(&mut self, address: Address, value: i128) -> Step {
        let readable = self.claims.claimed(address)?.access.readable();
        if readable && self.try_read(address)? == Ok(self.encode(address, value)?) {
            return Ok(());
        }
        self.claims.settable(address)?;
        self.try_write(address, value)?.map_err(|code| {
            Stop::Skip(format!("the device refuses {} in {address}, with {code}", shown(value)))
        })
    }

    /// Makes the entry hold `value` if the device allows it.
    pub(in crate::tools::check) fn prefer(&mut self, address: Address, value: i128) -> Step {
        attempt(self.arrange(address, value)).map(drop)
    }

    /// Enables or disables what the COB-ID at `address` stands for.
    pub(in crate::tools::check) fn switch(
        &mut self,
        address: Address,
        enabled: bool,
    ) -> Step<CobId> {
        let cob = CobId(self.read(address)? as u32).with_enabled(enabled);
        self.arrange(address, cob.0.into()).map(|()| cob)
    }

    pub(in crate::tools::check) fn move_cob_id(
        &mut self,
        address: Address,
        id: CanId,
    ) -> Step<CobId> {
        let cob = self.switch(address, false)?.with_can_id(id).with_enabled(true);
        self.arrange(address, cob.0.into()).map(|()| cob)
    }

    pub(in crate::tools::check) fn require_value(
        &mut self,
        address: Address,
        due: i128,
        when: &str,
    ) -> Step {
        let value = self.read(address)?;
        require!(value == due, "{address} is {}, not {}, {when}", shown(value), shown(due));
        Ok(())
    }

    pub(in crate::tools::check) fn require_bytes(
        &mut self,
        address: Address,
        due: &[u8],
        when: &str,
    ) -> Step {
        let data = self.upload_or_fail(address)?.data;
        // Strings may be filled up with zeros, and a number may come without its size.
        let sized = self.data_type(address).is_some_and(|it| it.size().is_some());
        let rest = data.strip_prefix(due);
        let equal = rest.is_some_and(|rest| sized || rest.iter().all(|byte| *byte == 0));
        let [data, due] = [data, due.to_vec()].map(Value::Bytes);
        require!(equal, "{address} is {data}, not {due}, {when}");
        Ok(())
    }

    pub(in crate::tools::check) fn refuses(
        &mut self,
        address: Address,
        value: i128,
        codes: &[AbortCode],
    ) -> Step {
        let what = format!("writing {} to {address}", shown(value));
        require_refusal(self.try_write(address, value)?, codes, &what)
    }

    pub(in crate::tools::check) fn refuses_bytes(
        &mut self,
        address: Address,
        data: &[u8],
        codes: &[AbortCode],
    ) -> Step {
        let what = format!("writing {} bytes to {address}", data.len());
        require_refusal(self.try_write_bytes(address, data)?, codes, &what)
    }

    /// A 16-bit entry to write in tests of the server, and three values for it.
    pub(in crate::tools::check) fn scratch(&self) -> Step<(Address, [i128; 3])> {
        let (address, values) = self.claims.any_word()?;
        self.may_write(address).map(|()| (address, values))
    }

    /// The entry with the most bytes, at least `length`, among a few that do not change.
    pub(in crate::tools::check) fn long_readable(
        &mut self,
        length: usize,
    ) -> Step<(Address, Vec<u8>)> {
        let steady = |entry: &Entry| entry.access != Access::ReadOnly || !entry.mappable.transmit;
        self.longest(length, steady)?.ok_or_else(|| {
            Stop::Skip(format!("the device has no readable entry of {length} bytes or more"))
        })
    }

    /// An entry of more than four bytes, and new data of the length that it has now.
    pub(in crate::tools::check) fn long_writable(&mut self) -> Step<(Address, Vec<u8>)> {
        let claims = self.claims;
        let free = |entry: &Entry| {
            let unlimited = entry.low.is_none() && entry.high.is_none();
            let own = APPLICATION.contains(&entry.address.index) && claims.may_download(entry);
            own && unlimited && entry.access == Access::ReadWrite
        };
        let Some((address, held)) = self.longest(5, free)? else {
            skip!("the device has no writable entry that holds more than 4 bytes");
        };
        self.may_write(address)?;
        let letters = (b'a'..=b'z').cycle().skip(usize::from(held[0] == b'a'));
        Ok((address, letters.take(held.len()).collect()))
    }

    fn longest(
        &mut self,
        length: usize,
        fit: impl Fn(&Entry) -> bool,
    ) -> Step<Option<(Address, Vec<u8>)>> {
        let long = |entry: &&Entry| fit(entry) && entry.data_type.size().is_none_or(|it| it > 4);
        let mut best: Option<(Address, Vec<u8>)> = None;
        for entry in self.claims.scannable().filter(long).take(16) {
            let least = best.as_ref().map_or(length, |(_, data)| data.len() + 1);
            if let Some(data) = self.try_read(entry.address)?.ok().filter(|it| it.len() >= least) {
                best = Some((entry.address, data));
            }
        }
        Ok(best)
    }
}

fn require_refusal(outcome: Result<(), AbortCode>, codes: &[AbortCode], what: &str) -> Step {
    match outcome {
        Ok(()) => fail!("{what} is not aborted"),
        Err(code) => require_code(code, codes, what),
    }
}

/// Large numbers are mostly identifiers and bit fields.
fn shown(value: i128) -> String {
    if value > 255 { format!("{value:#X}") } else { value.to_string() }
}
