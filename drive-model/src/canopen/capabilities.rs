//! What the slave can do: the claims of its EDS, and the abort codes for coverage.

use std::collections::BTreeSet;

use canrig_wire::Bitrate;
use canrig_wire::canopen::objects::{CONSUMER_HEARTBEAT, RESTORE_ALL, STORE_ALL, SYNC_OVERFLOW};
use canrig_wire::canopen::{AbortCode, Direction, PdoSlot};
use canrig_wire::eds::{DeviceInfo, STANDARD_RATES};
use canrig_wire::od::{Access, Address, Dictionary, Entry};

use super::SlaveConfig;

impl SlaveConfig {
    pub(crate) fn device_info(&self) -> DeviceInfo {
        let mut info = DeviceInfo::default();
        info.bitrates = self.bitrates.iter().map(|(_, rate)| *rate).collect();
        if info.bitrates.is_empty() {
            // With no parameter for the rate, the slave follows the bus.
            info.bitrates =
                STANDARD_RATES.iter().filter_map(|it| Bitrate::new(it * 1000)).collect();
        }
        info.bitrates.sort();
        info.dummies = self.options.pdo.dummies.iter().copied().collect();
        info
    }

    /// The device's own codes for all that its objects and options let the slave refuse, and for
    /// the `further` refusals of its application.
    pub(crate) fn abort_codes(
        &self,
        dictionary: &Dictionary,
        additional: &[AbortCode],
    ) -> BTreeSet<AbortCode> {
        let any = |test: fn(&Entry) -> bool| dictionary.entries().any(test);
        let writable = |at: Address| dictionary.get(at).is_some_and(|it| it.access.writable());
        let first_pdos = [Direction::Receive, Direction::Transmit].map(|it| PdoSlot::new(it, 1));
        let remaps = first_pdos.into_iter().flatten().any(|pdo| writable(pdo.mapping(1)));
        let sdo = &self.options.sdo;
        let history = !self.error_history.is_empty();
        let possible = [
            (AbortCode::TOGGLE, true),
            (AbortCode::TIMEOUT, sdo.timeout.as_nanos() > 0),
            (AbortCode::BAD_COMMAND, true),
            (AbortCode::BAD_BLOCK_SIZE, sdo.block),
            (AbortCode::BAD_SEQUENCE, sdo.block),
            (AbortCode::BAD_CRC, sdo.block),
            (AbortCode::UNSUPPORTED_ACCESS, remaps && self.options.pdo.entry_needs_zero_count),
            (AbortCode::WRITE_ONLY, any(|entry| entry.access == Access::WriteOnly)),
            (AbortCode::READ_ONLY, true),
            (AbortCode::NO_OBJECT, true),
            (AbortCode::NO_SUB_INDEX, true),
            (AbortCode::NOT_MAPPABLE, remaps),
            (AbortCode::PDO_TOO_LONG, remaps),
            (AbortCode::INCOMPATIBLE_PARAMETER, writable(CONSUMER_HEARTBEAT.with_sub(2))),
            (AbortCode::TOO_LONG, true),
            (AbortCode::TOO_SHORT, true),
            (AbortCode::INVALID_VALUE, true),
            (AbortCode::TOO_HIGH, any(|entry| entry.access.writable() && entry.high.is_some())),
            (AbortCode::TOO_LOW, any(|entry| entry.access.writable() && entry.low.is_some())),
            (AbortCode::NOT_STORED, writable(STORE_ALL) || writable(RESTORE_ALL)),
            (AbortCode::DEVICE_STATE, writable(SYNC_OVERFLOW)),
            (AbortCode::NO_DATA, history && !self.options.emcy.empty_history_reads_zero),
        ];
        let own = possible.into_iter().filter(|(_, possible)| *possible).map(|(code, _)| code);
        own.chain(additional.iter().copied()).map(|code| self.abort_code(code)).collect()
    }
}
