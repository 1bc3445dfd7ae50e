//! The abort codes with which a slave can answer, for coverage.

use std::collections::BTreeSet;

use canrig_wire::canopen::AbortCode;
use canrig_wire::od::{Access, Address, Dictionary, Entry};

use super::Plan;

impl Plan {
    /// The device's own codes for all that its objects and options let the slave refuse, and for
    /// the `further` refusals of its application.
    pub(crate) fn abort_codes(
        &self,
        dictionary: &Dictionary,
        further: &[AbortCode],
    ) -> BTreeSet<AbortCode> {
        let any = |test: fn(&Entry) -> bool| dictionary.entries().any(test);
        let writable = |index, sub| {
            dictionary.get(Address::new(index, sub)).is_some_and(|entry| entry.access.writable())
        };
        let remaps = writable(0x1600, 1) || writable(0x1A00, 1);
        let (sdo, history) = (&self.options.sdo, !self.error_history.is_empty());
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
            (AbortCode::INCOMPATIBLE_PARAMETER, writable(0x1016, 2)),
            (AbortCode::TOO_LONG, true),
            (AbortCode::TOO_SHORT, true),
            (AbortCode::INVALID_VALUE, true),
            (AbortCode::TOO_HIGH, any(|entry| entry.access.writable() && entry.high.is_some())),
            (AbortCode::TOO_LOW, any(|entry| entry.access.writable() && entry.low.is_some())),
            (AbortCode::NOT_STORED, writable(0x1010, 1) || writable(0x1011, 1)),
            (AbortCode::DEVICE_STATE, writable(0x1019, 0)),
            (AbortCode::NO_DATA, history && !self.options.emcy.empty_history_reads_zero),
        ];
        let own = possible.into_iter().filter(|(_, possible)| *possible).map(|(code, _)| code);
        own.chain(further.iter().copied()).map(|code| self.abort_code(code)).collect()
    }
}
