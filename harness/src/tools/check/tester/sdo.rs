//! Reading and writing entries, through the master's SDO client.

use canrig_wire::canopen::sdo::client::{SdoError, SdoOptions};

use super::*;
use crate::engine::master::TransferError;

pub(crate) const OUT_OF_RANGE: &[AbortCode] =
    &[AbortCode::INVALID_VALUE, AbortCode::TOO_HIGH, AbortCode::TOO_LOW];
pub(crate) const WRONG_LENGTH: &[AbortCode] =
    &[AbortCode::WRONG_LENGTH, AbortCode::TOO_LONG, AbortCode::TOO_SHORT];
/// For a value that is forbidden, now or always, where the standard names no one code.
pub(crate) const LOCKED: &[AbortCode] = &[
    AbortCode::INVALID_VALUE,
    AbortCode::TOO_HIGH,
    AbortCode::TOO_LOW,
    AbortCode::UNSUPPORTED_ACCESS,
    AbortCode::INCOMPATIBLE_PARAMETER,
    AbortCode::DEVICE_STATE,
];

/// An entry, and the bytes that it holds or is to be given.
pub(crate) type EntryData = (Address, Vec<u8>);

/// How the server ended a transfer. The case decides whether an abort is right or wrong.
#[derive(PartialEq)]
pub(crate) enum SdoAnswer<T = ()> {
    Confirmed(T),
    Aborted(AbortCode),
}

impl<T> SdoAnswer<T> {
    pub(crate) fn is_confirmed(&self) -> bool {
        matches!(self, Confirmed(_))
    }

    pub(crate) fn require_refusal(self, codes: &[AbortCode], what: &str) -> CaseResult {
        let Aborted(code) = self else { fail!("{what} is not aborted") };
        require_code(code, codes, what)
    }

    pub(super) fn or_error(self, error: impl FnOnce(AbortCode) -> CaseError) -> CaseResult<T> {
        match self {
            Confirmed(value) => Ok(value),
            Aborted(code) => Err(error(code)),
        }
    }
}

/// The general error 0x08000000 fits every refusal.
pub(crate) fn require_code(code: AbortCode, codes: &[AbortCode], what: &str) -> CaseResult {
    let fits = codes.contains(&code) || code == AbortCode::GENERAL;
    require!(fits, "{what} is aborted with {code}")
}

fn sdo_answer<T>(result: Result<T, TransferError>, what: &str) -> CaseResult<SdoAnswer<T>> {
    match result {
        Ok(value) => Ok(Confirmed(value)),
        Err(TransferError::Sdo(SdoError::Abort(code))) => Ok(Aborted(code)),
        Err(TransferError::Sdo(other)) => fail!("{what} ends with {other}"),
        Err(TransferError::Step(error)) => Err(error.into()),
    }
}

impl<'a> Tester<'a> {
    pub(super) fn sdo_options(&self) -> SdoOptions {
        SdoOptions { timeout: self.limits.sdo, ..SdoOptions::default() }
    }

    fn data_type(&self, address: Address) -> Option<DataType> {
        let standard = || by_address(address).map(|it| it.data_type);
        self.eds.get(address).map(|entry| entry.data_type).or_else(standard)
    }

    pub(crate) fn upload(&mut self, address: Address) -> CaseResult<SdoAnswer<Upload>> {
        let result = self.master.upload(self.node, address, self.sdo_options());
        sdo_answer(result, &format!("reading {address}"))
    }

    pub(crate) fn upload_or_fail(&mut self, address: Address) -> CaseResult<Upload> {
        let upload = self.upload(address)?;
        upload.or_error(|code| Fail(format!("reading {address} is refused with {code}")))
    }

    /// The entry's bytes. Surplus ones are dropped, so that only the cases on sizes fail for them.
    pub(crate) fn try_read(&mut self, address: Address) -> CaseResult<SdoAnswer<Vec<u8>>> {
        let size = self.data_type(address).and_then(DataType::size).unwrap_or(usize::MAX);
        Ok(match self.upload(address)? {
            Confirmed(upload) => Confirmed(upload.data.into_iter().take(size).collect()),
            Aborted(code) => Aborted(code),
        })
    }

    pub(crate) fn read(&mut self, address: Address) -> CaseResult<i128> {
        let mut data = self.upload_or_fail(address)?.data;
        let data_type = self.data_type(address).unwrap_or(DataType::Unsigned(4));
        data.resize(data_type.size().unwrap_or(0), 0);
        let number = data_type.decode(&data).and_then(|value| value.as_integer());
        number.ok_or_else(|| Skip(format!("{address} is no whole number in the EDS")))
    }

    /// `None` if the EDS does not have the entry as a readable one.
    pub(crate) fn read_if_there(&mut self, address: Address) -> CaseResult<Option<i128>> {
        self.eds.readable(address).then(|| self.read(address)).transpose()
    }

    pub(crate) fn read_cob_id(&mut self, address: Address) -> CaseResult<CobId> {
        Ok(CobId(self.read(address)? as u32))
    }

    pub(crate) fn encode(&self, address: Address, value: i128) -> CaseResult<Vec<u8>> {
        let data_type = self.data_type(address).unwrap_or(DataType::Unsigned(4));
        let bytes = data_type.encode(&Value::Integer(value));
        bytes.ok_or_else(|| Skip(format!("{address} is {data_type} and cannot hold {value}")))
    }

    /// Ends the case if the write needs a permission that the user has not given. An object of
    /// unknown meaning may start a motor, and some devices keep such objects in EEPROM.
    pub(crate) fn may_write(&self, address: Address) -> CaseResult {
        let index = address.index;
        let in_profile = FIRST_AXIS.contains(&index);
        let unknown = APPLICATION.contains(&index) && !(in_profile && self.eds.is_drive());
        let stores =
            is_store_command(index) || MANAGEMENT_AREA.contains(&index) || unknown && !in_profile;
        let flags = match (unknown && !self.permissions.motion, stores && !self.permissions.store) {
            (false, false) => return Ok(()),
            (true, false) => "--allow-motion",
            (false, true) => "--allow-store",
            (true, true) => "--allow-motion and --allow-store",
        };
        Err(Unable(format!("writing {address} on a real bus needs {flags}")))
    }

    pub(crate) fn download(&mut self, address: Address, data: &[u8]) -> CaseResult<SdoAnswer> {
        self.download_as(SdoMode::Auto, address, data)
    }

    pub(crate) fn download_as(
        &mut self,
        mode: SdoMode,
        address: Address,
        data: &[u8],
    ) -> CaseResult<SdoAnswer> {
        self.may_write(address)?;
        let options = SdoOptions { mode, ..self.sdo_options() };
        let result = self.master.download(self.node, address, data, options);
        sdo_answer(result, &format!("writing {address}"))
    }

    pub(crate) fn try_write(&mut self, address: Address, value: i128) -> CaseResult<SdoAnswer> {
        self.download(address, &self.encode(address, value)?)
    }

    pub(crate) fn write(&mut self, address: Address, value: i128) -> CaseResult {
        let limits = self.eds.get(address).and_then(|entry| self.eds.limits(entry));
        let outside = limits.is_some_and(|limits| !limits.contains(&value));
        skip_if!(outside, "the limits of {address} leave out {}", shown(value))?;
        self.try_write(address, value)?.or_error(|code| {
            Fail(format!("writing {} to {address} is refused with {code}", shown(value)))
        })
    }

    /// Makes the entry hold `value`, or skips the case.
    pub(crate) fn arrange(&mut self, address: Address, value: i128) -> CaseResult {
        let readable = self.eds.need(address)?.access.readable();
        if readable && self.try_read(address)? == Confirmed(self.encode(address, value)?) {
            return Ok(());
        }
        self.eds.need_writable(address)?;
        self.try_write(address, value)?.or_error(|code| {
            Skip(format!("the device refuses {} in {address}, with {code}", shown(value)))
        })
    }

    /// Makes the entry hold `value` if the device allows it.
    pub(crate) fn prefer(&mut self, address: Address, value: i128) -> CaseResult {
        optional(self.arrange(address, value)).map(drop)
    }

    /// Enables or disables what the COB-ID at `address` stands for.
    pub(crate) fn switch(&mut self, address: Address, enabled: bool) -> CaseResult<CobId> {
        let cob = self.read_cob_id(address)?.with_enabled(enabled);
        self.arrange(address, cob.0.into()).map(|()| cob)
    }

    pub(crate) fn move_cob_id(&mut self, address: Address, id: CanId) -> CaseResult<CobId> {
        let cob = self.switch(address, false)?.with_can_id(id).with_enabled(true);
        self.arrange(address, cob.0.into()).map(|()| cob)
    }

    pub(crate) fn require_value(&mut self, address: Address, due: i128, when: &str) -> CaseResult {
        let value = self.read(address)?;
        require!(value == due, "{address} is {}, not {}, {when}", shown(value), shown(due))
    }

    pub(crate) fn write_and_read_back(&mut self, address: Address, value: i128) -> CaseResult {
        self.write(address, value)?;
        self.require_value(address, value, "after it was written")
    }

    /// The identifier in `address` is `due`, unless a DCF has commissioned another.
    pub(crate) fn require_default_id(&mut self, address: Address, due: CanId) -> CaseResult {
        let configured = self.eds.need(address)?.configured.is_some();
        skip_if!(configured, "the description configures another value")?;
        let id = self.read_cob_id(address)?.can_id();
        require!(id == due, "{address} starts with the identifier {id}")
    }

    pub(crate) fn require_bytes(&mut self, address: Address, due: &[u8], when: &str) -> CaseResult {
        let data = self.upload_or_fail(address)?.data;
        // Strings may be filled up with zeros, and a number may come without its size.
        let sized = self.data_type(address).is_some_and(|it| it.size().is_some());
        let rest = data.strip_prefix(due);
        let equal = rest.is_some_and(|rest| sized || rest.iter().all(|byte| *byte == 0));
        let [data, due] = [data, due.to_vec()].map(Value::Bytes);
        require!(equal, "{address} is {data}, not {due}, {when}")
    }

    pub(crate) fn refuses(
        &mut self,
        address: Address,
        value: i128,
        codes: &[AbortCode],
    ) -> CaseResult {
        let what = format!("writing {} to {address}", shown(value));
        self.try_write(address, value)?.require_refusal(codes, &what)
    }

    /// A 16-bit entry to write in tests of the server, and three values for it.
    pub(crate) fn scratch_entry(&self) -> CaseResult<TestValues> {
        let (address, values) = self.eds.any_word()?;
        self.may_write(address).map(|()| (address, values))
    }

    /// The same entry, with its first value as bytes.
    pub(crate) fn scratch_data(&self) -> CaseResult<EntryData> {
        let (address, [value, ..]) = self.scratch_entry()?;
        Ok((address, self.encode(address, value)?))
    }

    /// The entry with the most bytes, at least `length`, among a few that do not change.
    pub(crate) fn long_readable(&mut self, length: usize) -> CaseResult<EntryData> {
        let steady = |entry: &Entry| entry.access != Access::ReadOnly || !entry.mappable.transmit;
        let found = self.longest(steady)?.filter(|(_, data)| data.len() >= length);
        let none = || Skip(format!("the device has no readable entry of {length} bytes or more"));
        found.ok_or_else(none)
    }

    /// An entry of more than four bytes, and new data of the length that it has now.
    pub(crate) fn long_writable(&mut self) -> CaseResult<EntryData> {
        let eds = self.eds;
        let free = |entry: &Entry| {
            let unlimited = entry.low.is_none() && entry.high.is_none();
            let own = APPLICATION.contains(&entry.address.index) && eds.may_download(entry);
            own && unlimited && entry.access == Access::ReadWrite
        };
        let Some((address, held)) = self.longest(free)?.filter(|(_, held)| held.len() > 4) else {
            skip!("the device has no writable entry that holds more than 4 bytes");
        };
        self.may_write(address)?;
        let letters = (b'a'..=b'z').cycle().skip(usize::from(held[0] == b'a'));
        Ok((address, letters.take(held.len()).collect()))
    }

    fn longest(&mut self, fit: impl Fn(&Entry) -> bool) -> CaseResult<Option<EntryData>> {
        let long = |entry: &&Entry| fit(entry) && entry.data_type.size().is_none_or(|it| it > 4);
        let mut best: Option<EntryData> = None;
        for entry in self.eds.scannable().filter(long).take(16) {
            if let Confirmed(data) = self.try_read(entry.address)?
                && best.as_ref().is_none_or(|(_, longest)| data.len() > longest.len())
            {
                best = Some((entry.address, data));
            }
        }
        Ok(best)
    }
}

/// Large numbers are mostly identifiers and bit fields.
fn shown(value: i128) -> String {
    if value > 255 { format!("{value:#X}") } else { value.to_string() }
}
