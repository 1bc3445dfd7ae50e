//! A profile's `canopen`: where a device departs from CiA 301, or uses a freedom that it leaves.
//! Every default is the standard's.

use canrig_input::yaml::Entries;
use canrig_wire::Duration;
use canrig_wire::od::Address;
use serde::Deserialize;

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    /// From power-on to the boot-up frame; the controller is closed until then.
    pub(crate) boot_time: Duration,
    /// From an NMT reset of the node to the boot-up frame.
    pub(crate) reset_node_time: Duration,
    /// From an NMT reset of the communication to the boot-up frame.
    pub(crate) reset_communication_time: Duration,
    /// The parameter that holds the node id, which is read at power-on.
    pub(crate) node_id: Option<String>,
    /// The parameter that holds the bit rate, which is read at power-on. The names of its choices
    /// are the rates, such as `250k`.
    pub(crate) bitrate: Option<String>,
    /// Whether the controller comes back from bus-off without a power cycle.
    pub(crate) recovers_from_bus_off: bool,
    pub(crate) receive_fifo: u16,
    /// How long an SDO request or a PDO waits to be read. A second one in that time is an overrun.
    pub(crate) read_time: Duration,
    /// What a communication error does to the NMT state of a device with no object 1029.
    pub(crate) on_error: ErrorBehaviour,
    pub(crate) sdo: SdoOptions,
    pub(crate) pdo: PdoOptions,
    pub(crate) emcy: EmcyOptions,
    pub(crate) diagnostics: Diagnostics,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            boot_time: Duration::from_millis(100),
            reset_node_time: Duration::from_millis(10),
            reset_communication_time: Duration::from_millis(1),
            node_id: None,
            bitrate: None,
            recovers_from_bus_off: true,
            receive_fifo: 8,
            read_time: Duration::ZERO,
            on_error: ErrorBehaviour::PreOperational,
            sdo: SdoOptions::default(),
            pdo: PdoOptions::default(),
            emcy: EmcyOptions::default(),
            diagnostics: Diagnostics::default(),
        }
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

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SdoOptions {
    pub(crate) block: bool,
    /// How long the server waits within a transfer before it aborts; 0 is for ever.
    pub(crate) timeout: Duration,
    /// Whether expedited replies give their size.
    pub(crate) sized_replies: bool,
    /// The codes that the device sends in place of the standard's.
    pub(crate) aborts: Entries<u32>,
}

impl Default for SdoOptions {
    fn default() -> Self {
        Self {
            block: true,
            timeout: Duration::from_secs(1),
            sized_replies: true,
            aborts: Entries::default(),
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PdoOptions {
    /// Whether remote requests are answered, and the types 252 and 253 exist.
    pub(crate) remote: bool,
    /// Whether a PDO must be disabled before its identifier, mapping or inhibit time changes.
    pub(crate) change_needs_disabled: bool,
    /// Whether the count must be 0 before a mapping entry changes.
    pub(crate) entry_needs_zero_count: bool,
    /// Whether the identifiers that CiA 301 restricts are refused.
    pub(crate) refuses_restricted_ids: bool,
    /// Whether 29-bit identifiers are taken.
    pub(crate) extended_ids: bool,
    /// Whether bits 11 to 28 of an 11-bit COB-ID may be set.
    pub(crate) ignores_high_id_bits: bool,
    /// Whether an object can be mapped with fewer bits than it has.
    pub(crate) partial_objects: bool,
    /// The data types, by index from 1 to 7, that can fill a gap in a receive PDO.
    pub(crate) dummies: Vec<u16>,
    /// How often a value that moves is looked at for an event-driven PDO.
    pub(crate) sample_time: Duration,
    /// By transmit PDO, the time between two frames that no inhibit time can shorten.
    pub(crate) min_interval: Entries<Duration>,
    /// For each transmit PDO, the parameter with a bit for each mapped object that triggers it.
    pub(crate) event_masks: Vec<String>,
    /// The 16-bit entries that can be mapped with 32 bits, of which the next sub-index takes the
    /// high word.
    pub(crate) word_pairs: Vec<Address>,
}

impl Default for PdoOptions {
    fn default() -> Self {
        Self {
            remote: true,
            change_needs_disabled: true,
            entry_needs_zero_count: true,
            refuses_restricted_ids: true,
            extended_ids: true,
            ignores_high_id_bits: false,
            partial_objects: false,
            dummies: Vec::new(),
            min_interval: Entries::default(),
            sample_time: Duration::from_millis(10),
            event_masks: Vec::new(),
            word_pairs: Vec::new(),
        }
    }
}

/// The emergency that the slave itself sends for each kind of trouble; 0 is none, which leaves it
/// to the application.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct EmcyOptions {
    pub(crate) overrun: u16,
    pub(crate) passive: u16,
    pub(crate) heartbeat: u16,
    pub(crate) guarding: u16,
    pub(crate) bus_off: u16,
    pub(crate) pdo_too_short: u16,
    pub(crate) pdo_too_long: u16,
    pub(crate) sync_length: u16,
    pub(crate) pdo_timeout: u16,
    /// The bits of the error register that they set.
    pub(crate) register: u8,
    /// The byte, 3 to 6, at which a fault's 16-bit number starts in its emergency.
    pub(crate) number_at: Option<u8>,
    /// Whether an entry of 1003 that holds no error reads 0 rather than aborts.
    pub(crate) empty_history_reads_zero: bool,
}

impl Default for EmcyOptions {
    fn default() -> Self {
        Self {
            overrun: 0x8110,
            passive: 0x8120,
            heartbeat: 0x8130,
            guarding: 0x8130,
            bus_off: 0x8140,
            pdo_too_short: 0x8210,
            pdo_too_long: 0,
            sync_length: 0x8240,
            pdo_timeout: 0x8250,
            register: 0x11,
            number_at: None,
            empty_history_reads_zero: false,
        }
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
