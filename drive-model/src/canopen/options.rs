//! A profile's `canopen`: where a device departs from CiA 301, or uses a freedom that it leaves.
//! Every default is the standard's.

use canrig_input::yaml::Entries;
use canrig_wire::Duration;
use canrig_wire::od::Address;
use serde::Deserialize;

use crate::defaults::struct_with_defaults;

struct_with_defaults! {
    #[derive(Debug, Clone, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub(crate) struct CanopenOptions {
        /// From power-on to the boot-up frame; the controller is closed until then.
        pub(crate) boot_time: Duration = Duration::from_millis(100),
        /// From an NMT reset of the node to the boot-up frame.
        pub(crate) reset_node_time: Duration = Duration::from_millis(10),
        /// From an NMT reset of the communication to the boot-up frame.
        pub(crate) reset_communication_time: Duration = Duration::from_millis(1),
        /// The parameter that holds the node id, which is read at power-on.
        pub(crate) node_id: Option<String> = None,
        /// The parameter that holds the bit rate, which is read at power-on. The names of its
        /// choices are the rates, such as `250k`.
        pub(crate) bitrate: Option<String> = None,
        /// Whether the controller comes back from bus-off without a power cycle.
        pub(crate) recovers_from_bus_off: bool = true,
        pub(crate) receive_fifo: u16 = 8,
        /// How long an SDO request or a PDO waits to be read. A second one meanwhile is an overrun.
        pub(crate) read_time: Duration = Duration::ZERO,
        /// What a communication error does to the NMT state of a device with no object 1029.
        pub(crate) on_error: ErrorBehaviour = ErrorBehaviour::PreOperational,
        pub(crate) sdo: SdoOptions = SdoOptions::default(),
        pub(crate) pdo: PdoOptions = PdoOptions::default(),
        pub(crate) emcy: EmcyOptions = EmcyOptions::default(),
        pub(crate) diagnostics: Diagnostics = Diagnostics::default(),
    }
}

/// The values of 1029:01.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ErrorBehaviour {
    PreOperational = 0,
    NoChange = 1,
    Stopped = 2,
}

struct_with_defaults! {
    #[derive(Debug, Clone, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub(crate) struct SdoOptions {
        pub(crate) block: bool = true,
        /// How long the server waits within a transfer before it aborts; 0 is for ever.
        pub(crate) timeout: Duration = Duration::from_secs(1),
        /// Whether expedited replies give their size.
        pub(crate) sized_replies: bool = true,
        /// The codes that the device sends in place of the standard's.
        pub(crate) aborts: Entries<u32> = Entries::default(),
    }
}

struct_with_defaults! {
    #[derive(Debug, Clone, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub(crate) struct PdoOptions {
        /// Whether remote requests are answered, and the types 252 and 253 exist.
        pub(crate) remote: bool = true,
        /// Whether a PDO must be disabled before its identifier, mapping or inhibit time changes.
        pub(crate) change_needs_disabled: bool = true,
        /// Whether the count must be 0 before a mapping entry changes.
        pub(crate) entry_needs_zero_count: bool = true,
        /// Whether the identifiers that CiA 301 restricts are refused.
        pub(crate) refuses_restricted_ids: bool = true,
        /// Whether 29-bit identifiers are taken.
        pub(crate) extended_ids: bool = true,
        /// Whether bits 11 to 28 of an 11-bit COB-ID may be set.
        pub(crate) ignores_high_id_bits: bool = false,
        /// Whether an object can be mapped with fewer bits than it has.
        pub(crate) partial_objects: bool = false,
        /// The data types, by index from 1 to 7, that can fill a gap in a receive PDO.
        pub(crate) dummies: Vec<u16> = Vec::new(),
        /// How often a value that moves is looked at for an event-driven PDO.
        pub(crate) sample_time: Duration = Duration::from_millis(10),
        /// By transmit PDO, the time between two frames that no inhibit time can shorten.
        pub(crate) min_interval: Entries<Duration> = Entries::default(),
        /// For each transmit PDO, the parameter with a bit for each mapped object that triggers it.
        pub(crate) event_masks: Vec<String> = Vec::new(),
        /// The 16-bit entries that can be mapped with 32 bits, of which the next sub-index takes
        /// the high word.
        pub(crate) word_pairs: Vec<Address> = Vec::new(),
    }
}

struct_with_defaults! {
    /// The emergency that the slave itself sends for each kind of communication error. With 0 it
    /// sends none, and leaves that to the application.
    #[derive(Debug, Clone, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub(crate) struct EmcyOptions {
        pub(crate) overrun: u16 = 0x8110,
        pub(crate) passive: u16 = 0x8120,
        pub(crate) heartbeat: u16 = 0x8130,
        pub(crate) guarding: u16 = 0x8130,
        pub(crate) bus_off: u16 = 0x8140,
        pub(crate) pdo_too_short: u16 = 0x8210,
        pub(crate) pdo_too_long: u16 = 0,
        pub(crate) sync_length: u16 = 0x8240,
        pub(crate) pdo_timeout: u16 = 0x8250,
        /// The bits of the error register that they set.
        pub(crate) register: u8 = 0x11,
        /// The byte, 3 to 6, at which a fault's 16-bit number starts in its emergency.
        pub(crate) number_at: Option<u8> = None,
        /// Whether an entry of 1003 that holds no error reads 0 rather than aborts.
        pub(crate) empty_history_reads_zero: bool = false,
    }
}

/// The vendor's parameters that show what the slave does.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Diagnostics {
    /// Its choices are named `boot`, `stopped`, `operational` and `pre_operational`.
    pub(crate) nmt_state: Option<String>,
    pub(crate) received_pdos: Option<String>,
    pub(crate) transmitted_pdos: Option<String>,
    pub(crate) receive_errors: Option<String>,
    pub(crate) transmit_errors: Option<String>,
    /// Whether an overrun flashes the error LED as a lost heartbeat does.
    pub(crate) overrun_flashes: bool,
}
