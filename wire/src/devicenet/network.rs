//! The messages that a node sends without a request.

use super::{Header, MacId, Purpose, Service};
use crate::{Bitrate, Duration, Frame};

/// The bit rates of DeviceNet, in the order of the DeviceNet object's data rate attribute.
pub const DATA_RATES: [Bitrate; 3] = [
    Bitrate::new(125_000).unwrap(),
    Bitrate::new(250_000).unwrap(),
    Bitrate::new(500_000).unwrap(),
];

/// The duplicate MAC id check: a flag with the port, the vendor (2 bytes), the serial number (4).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DuplicateCheck {
    /// Whether the sender is online and objects to another's request.
    pub response: bool,
    /// The sender's vendor id.
    pub vendor: u16,
    /// The sender's serial number.
    pub serial: u32,
}

impl DuplicateCheck {
    /// A node sends this many requests before it is online.
    pub const REQUESTS: u8 = 2;
    /// It waits this long after each.
    pub const WAIT: Duration = Duration::from_secs(1);

    /// Reads the seven bytes.
    pub fn parse(data: &[u8]) -> Option<Self> {
        let [flag, low, high, serial @ ..] = <[u8; 7]>::try_from(data).ok()?;
        let vendor = u16::from_le_bytes([low, high]);
        let serial = u32::from_le_bytes(serial);
        Some(Self { response: flag & 0x80 != 0, vendor, serial })
    }

    /// The frame, from port 0.
    pub fn emit(self, mac: MacId) -> Frame {
        let word = u64::from(self.response) << 7 | u64::from(self.vendor) << 8;
        Frame::from_word(mac.id(Purpose::DuplicateCheck), word | u64::from(self.serial) << 24, 7)
    }
}

/// The device heartbeat: the Identity instance (2 bytes), its state, flags and a consistency
/// value (2).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Heartbeat {
    /// The Identity object's state.
    pub state: u8,
    /// The fault flags.
    pub flags: u8,
}

impl Heartbeat {
    /// The flag for a fault of the device.
    pub const DEVICE_FAULT: u8 = 0x01;
    /// The flag for a fault of the network, such as a connection that timed out.
    pub const SYSTEM_FAULT: u8 = 0x04;

    /// Reads the data that follows the service.
    pub fn parse(data: &[u8]) -> Option<Self> {
        let [_, _, state, flags, _, _] = data.try_into().ok()?;
        Some(Self { state, flags })
    }

    /// The frame of a Group 2 Only slave.
    pub fn emit(self, mac: MacId) -> Frame {
        let header = Header { xid: false, mac }.emit();
        let service = Service::HEARTBEAT.0 | Service::RESPONSE;
        let data = [header, service, 1, 0, self.state, self.flags, 0, 0];
        Frame::with(mac.id(Purpose::Response), data)
    }

    /// The Identity state in words.
    pub fn state_name(self) -> &'static str {
        let names = [
            "non-existent",
            "self-testing",
            "standby",
            "operational",
            "recoverable fault",
            "unrecoverable fault",
        ];
        names.get(usize::from(self.state)).unwrap_or(&"unknown state")
    }
}

/// The message of a device that goes offline.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shutdown {
    /// The class of the object that caused it.
    pub class: u16,
    /// That object's instance.
    pub instance: u16,
    /// Why; 0200 to 02FF are the vendor's.
    pub code: u16,
}

impl Shutdown {
    /// Reads the data that follows the service.
    pub fn parse(data: &[u8]) -> Option<Self> {
        let ([class, instance, code], []) = data.as_chunks() else { return None };
        let [class, instance, code] = [*class, *instance, *code].map(u16::from_le_bytes);
        Some(Self { class, instance, code })
    }
}
