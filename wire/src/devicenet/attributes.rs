//! The names and types of the attributes of an AC drive.

use std::sync::LazyLock;

use self::ValueKind::{Bytes, I16, Text, U8, U16, U32};
use super::Path;

/// Class codes.
pub mod class {
    /// Identity.
    pub const IDENTITY: u16 = 0x01;
    /// Message Router.
    pub const ROUTER: u16 = 0x02;
    /// DeviceNet.
    pub const DEVICENET: u16 = 0x03;
    /// Assembly.
    pub const ASSEMBLY: u16 = 0x04;
    /// Connection.
    pub const CONNECTION: u16 = 0x05;
    /// Motor Data.
    pub const MOTOR: u16 = 0x28;
    /// Control Supervisor.
    pub const SUPERVISOR: u16 = 0x29;
    /// AC/DC Drive.
    pub const DRIVE: u16 = 0x2A;
    /// Acknowledge Handler.
    pub const ACK_HANDLER: u16 = 0x2B;
    /// The Altivar's DeviceNet interface.
    pub const INTERFACE: u16 = 0x64;
    /// The first class of Altivar parameters.
    pub const FIRST_APPLICATION: u16 = 0x70;
    /// The last class of Altivar parameters.
    pub const LAST_APPLICATION: u16 = 0xC7;
}

/// The instances of the Connection class.
pub mod instance {
    /// The explicit connection.
    pub const EXPLICIT: u16 = 1;
    /// The polled connection, which also consumes the master's change-of-state data.
    pub const POLL: u16 = 2;
    /// The change-of-state or cyclic connection.
    pub const COS: u16 = 4;
}

/// Attribute ids that more than one side must know.
pub mod attribute {
    /// An assembly's data.
    pub const DATA: u8 = 3;
    /// A connection's expected packet rate.
    pub const PACKET_RATE: u8 = 9;
    /// The path of what a connection produces.
    pub const PRODUCED_PATH: u8 = 14;
    /// The path of what a connection consumes.
    pub const CONSUMED_PATH: u8 = 16;
}

/// How an attribute's bytes are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    /// BOOL, BYTE or USINT.
    U8,
    /// WORD or UINT.
    U16,
    /// INT.
    I16,
    /// UDINT.
    U32,
    /// SHORT_STRING: a length, then the characters.
    Text,
    /// Anything else, written in hex.
    Bytes,
}

impl ValueKind {
    /// The size of a number of this kind.
    pub const fn width(self) -> Option<usize> {
        match self {
            U8 => Some(1),
            U16 | I16 => Some(2),
            U32 => Some(4),
            Text | Bytes => None,
        }
    }

    /// The number in `data`, if this kind is a number of that size.
    pub fn number(self, data: &[u8]) -> Option<i64> {
        let bits = data.iter().take(4).rfold(0, |high, low| high << 8 | i64::from(*low));
        let value = if self == I16 { (bits as i16).into() } else { bits };
        (self.width() == Some(data.len())).then_some(value)
    }

    /// `data` for people; what does not fit the kind is shown in hex.
    pub fn show(self, data: &[u8]) -> String {
        match (self.number(data), data) {
            (Some(number), _) => number.to_string(),
            (_, []) => "no data".to_owned(),
            (_, [length, text @ ..]) if self == Text && usize::from(*length) == text.len() => {
                format!("\"{}\"", text.escape_ascii())
            }
            _ => data.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" "),
        }
    }
}

/// An attribute with a name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attribute {
    /// As in `identity.vendor_id`.
    pub name: String,
    /// Where it stands.
    pub path: Path,
    /// Its type.
    pub kind: ValueKind,
}

type Members = &'static [(u8, &'static str, ValueKind)];

#[rustfmt::skip]
const CONNECTION: Members = &[
    (1, "state", U8), (2, "instance_type", U8), (3, "transport_trigger", U8),
    (4, "produced_id", U16), (5, "consumed_id", U16), (6, "initial_characteristics", U8),
    (7, "produced_size", U16), (8, "consumed_size", U16), (9, "expected_packet_rate", U16),
    (12, "watchdog_action", U8), (13, "produced_path_length", U16), (14, "produced_path", Bytes),
    (15, "consumed_path_length", U16), (16, "consumed_path", Bytes), (17, "inhibit_time", U16),
];

const ASSEMBLY: Members = &[(attribute::DATA, "data", Bytes)];

#[rustfmt::skip]
const OBJECTS: &[(&str, u16, u16, Members)] = &[
    ("identity", class::IDENTITY, 1, &[
        (1, "vendor_id", U16), (2, "device_type", U16), (3, "product_code", U16),
        (4, "revision", U16), (5, "status", U16), (6, "serial_number", U32),
        (7, "product_name", Text), (8, "state", U8), (10, "heartbeat_interval", U8),
    ]),
    ("router", class::ROUTER, 1, &[
        (2, "number_available", U16), (3, "number_active", U16), (4, "active_connections", Bytes),
    ]),
    ("devicenet", class::DEVICENET, 1, &[
        (1, "mac_id", U8), (2, "data_rate", U8), (3, "bus_off_interrupt", U8),
        (4, "bus_off_counter", U8), (5, "allocation", Bytes),
    ]),
    ("assembly20", class::ASSEMBLY, 20, ASSEMBLY),
    ("assembly21", class::ASSEMBLY, 21, ASSEMBLY),
    ("assembly70", class::ASSEMBLY, 70, ASSEMBLY),
    ("assembly71", class::ASSEMBLY, 71, ASSEMBLY),
    ("assembly100", class::ASSEMBLY, 100, ASSEMBLY),
    ("assembly101", class::ASSEMBLY, 101, ASSEMBLY),
    ("explicit", class::CONNECTION, instance::EXPLICIT, CONNECTION),
    ("poll", class::CONNECTION, instance::POLL, CONNECTION),
    ("cos", class::CONNECTION, instance::COS, CONNECTION),
    ("motor", class::MOTOR, 1, &[
        (3, "motor_type", U8), (6, "rated_current", U16), (7, "rated_voltage", U16),
        (9, "rated_frequency", U16), (15, "base_speed", U16),
    ]),
    ("supervisor", class::SUPERVISOR, 1, &[
        (3, "run_forward", U8), (4, "run_reverse", U8), (5, "net_ctrl", U8), (6, "state", U8),
        (7, "running_forward", U8), (8, "running_reverse", U8), (9, "ready", U8),
        (10, "faulted", U8), (12, "fault_reset", U8), (13, "fault_code", U16),
        (15, "ctrl_from_net", U8), (16, "dn_fault_mode", U8), (17, "force_fault", U8),
    ]),
    ("drive", class::DRIVE, 1, &[
        (3, "at_reference", U8), (4, "net_ref", U8), (6, "drive_mode", U8),
        (7, "speed_actual", I16), (8, "speed_ref", I16), (9, "current_actual", I16),
        (10, "current_limit", I16), (11, "torque_actual", I16), (18, "accel_time", U16),
        (19, "decel_time", U16), (20, "low_speed_limit", U16), (21, "high_speed_limit", U16),
    ]),
    ("ack", class::ACK_HANDLER, 1, &[
        (1, "timer", U16), (2, "retry_limit", U8), (3, "producing_connection", U16),
    ]),
    ("interface", class::INTERFACE, 1, &[
        (1, "input_assembly", U8), (2, "firmware_version", U16),
        (3, "oca1", U16), (4, "oca2", U16), (5, "oca3", U16), (6, "oca4", U16),
        (7, "oma1", U16), (8, "oma2", U16), (9, "oma3", U16), (10, "oma4", U16),
        (11, "fault_cause", U8),
    ]),
];

impl Attribute {
    /// Every attribute that has a name.
    pub fn all() -> &'static [Self] {
        static ALL: LazyLock<Vec<Attribute>> = LazyLock::new(|| {
            let mut all = Vec::new();
            for &(object, class, instance, members) in OBJECTS {
                for &(id, name, kind) in members {
                    let path = Path::new(class, instance, id);
                    all.push(Attribute { name: format!("{object}.{name}"), path, kind });
                }
            }
            all
        });
        &ALL
    }

    /// The named attribute at `path`.
    pub fn at(path: Path) -> Option<&'static Self> {
        Self::all().iter().find(|attribute| attribute.path == path)
    }

    /// The type of the attribute at `path`, where that is known. Class attributes and Altivar
    /// parameters are words.
    pub fn kind_at(path: Path) -> Option<ValueKind> {
        let word = path.instance == 0 || path.parameter().is_some();
        Self::at(path).map(|attribute| attribute.kind).or(word.then_some(U16))
    }
}
