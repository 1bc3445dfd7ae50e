//! SDO abort codes.

use std::fmt;

/// Why an SDO transfer was given up.
#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize, schemars::JsonSchema,
)]
pub struct AbortCode(pub u32);

macro_rules! codes {
    ($($name:ident = $code:literal, $meaning:literal;)*) => {
        impl AbortCode {
            $(
                #[doc = $meaning]
                pub const $name: Self = Self($code);
            )*

            /// What CiA 301 means by the code.
            pub fn meaning(self) -> Option<&'static str> {
                match self.0 {
                    $($code => Some($meaning),)*
                    _ => None,
                }
            }
        }
    };
}

codes! {
    TOGGLE = 0x0503_0000, "toggle bit did not alternate";
    TIMEOUT = 0x0504_0000, "transfer timed out";
    BAD_COMMAND = 0x0504_0001, "unknown command";
    BAD_BLOCK_SIZE = 0x0504_0002, "invalid block size";
    BAD_SEQUENCE = 0x0504_0003, "invalid sequence number";
    BAD_CRC = 0x0504_0004, "CRC mismatch";
    OUT_OF_MEMORY = 0x0504_0005, "out of memory";
    UNSUPPORTED_ACCESS = 0x0601_0000, "access not supported";
    WRITE_ONLY = 0x0601_0001, "cannot read write-only object";
    READ_ONLY = 0x0601_0002, "cannot write read-only object";
    NO_OBJECT = 0x0602_0000, "no such object";
    NOT_MAPPABLE = 0x0604_0041, "object cannot be mapped";
    PDO_TOO_LONG = 0x0604_0042, "mapping exceeds the PDO length";
    INCOMPATIBLE_PARAMETER = 0x0604_0043, "incompatible parameter";
    INTERNAL_INCOMPATIBILITY = 0x0604_0047, "internal incompatibility";
    HARDWARE = 0x0606_0000, "hardware error";
    WRONG_LENGTH = 0x0607_0010, "wrong data length";
    TOO_LONG = 0x0607_0012, "data too long";
    TOO_SHORT = 0x0607_0013, "data too short";
    NO_SUB_INDEX = 0x0609_0011, "no such sub-index";
    INVALID_VALUE = 0x0609_0030, "value out of range";
    TOO_HIGH = 0x0609_0031, "value too high";
    TOO_LOW = 0x0609_0032, "value too low";
    MAX_BELOW_MIN = 0x0609_0036, "maximum below minimum";
    NO_RESOURCE = 0x060A_0023, "no SDO connection available";
    GENERAL = 0x0800_0000, "general error";
    NOT_STORED = 0x0800_0020, "data not transferred or stored";
    LOCAL_CONTROL = 0x0800_0021, "refused under local control";
    DEVICE_STATE = 0x0800_0022, "refused in the present state";
    NO_DICTIONARY = 0x0800_0023, "no object dictionary";
    NO_DATA = 0x0800_0024, "no data available";
}

/// `0x06020000, no such object`.
impl fmt::Display for AbortCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:08X}, {}", self.0, self.meaning().unwrap_or("vendor's code"))
    }
}

impl fmt::Debug for AbortCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
