//! Explicit messages: a header byte, then a body that starts with the service.

use std::fmt;

use super::{Choice, ErrorReply, MacId, Path, Status, class};

/// Byte 0 of an explicit frame, less the bit that marks a fragment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Header {
    /// The transaction bit, which a response echoes.
    pub xid: bool,
    /// The end that the identifier does not name: in the predefined set, the master.
    pub mac: MacId,
}

impl Header {
    pub(super) const FRAGMENTED: u8 = 0x80;

    pub(super) const fn parse(byte: u8) -> Self {
        Self { xid: byte & 0x40 != 0, mac: MacId::from_low_bits(byte) }
    }

    pub(super) const fn emit(self) -> u8 {
        (self.xid as u8) << 6 | self.mac.get()
    }
}

/// A service code, without the response bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Service(pub u8);

impl Service {
    /// Get_Attributes_All.
    pub const GET_ALL: Self = Self(0x01);
    /// Reset.
    pub const RESET: Self = Self(0x05);
    /// Get_Attribute_Single.
    pub const GET: Self = Self(0x0E);
    /// Set_Attribute_Single.
    pub const SET: Self = Self(0x10);
    /// The error reply.
    pub const ERROR: Self = Self(0x14);
    /// Allocate; in group 3, open a connection.
    pub const ALLOCATE: Self = Self(0x4B);
    /// Release; in group 3, close a connection.
    pub const RELEASE: Self = Self(0x4C);
    /// The device heartbeat.
    pub const HEARTBEAT: Self = Self(0x4D);
    /// The device shutdown message.
    pub const SHUTDOWN: Self = Self(0x4E);

    pub(super) const RESPONSE: u8 = 0x80;
}

impl fmt::Display for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::GET_ALL => "get all",
            Self::RESET => "reset",
            Self::GET => "get",
            Self::SET => "set",
            Self::ERROR => "error",
            Self::ALLOCATE => "allocate",
            Self::RELEASE => "release",
            Self::HEARTBEAT => "heartbeat",
            Self::SHUTDOWN => "shutdown",
            Self(code) => return write!(f, "service 0x{code:02X}"),
        })
    }
}

/// How wide a request's class and instance are. The slave names it when it is allocated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum BodyFormat {
    /// 8 and 8 bits.
    #[default]
    Narrow = 0,
    /// 8 and 16 bits.
    WideInstance = 1,
    /// 16 and 16 bits.
    Wide = 2,
    /// 16 and 8 bits.
    WideClass = 3,
}

impl BodyFormat {
    /// Every format with fixed widths, in the order of their codes.
    pub const ALL: [Self; 4] = [Self::Narrow, Self::WideInstance, Self::Wide, Self::WideClass];

    /// The format in the data of an Allocate response. Code 4, a packed path, is not supported.
    pub fn parse(data: &[u8]) -> Option<Self> {
        Self::ALL.get(usize::from(data.first()? & 0x0F)).copied()
    }

    const fn widths(self) -> [usize; 2] {
        match self {
            Self::Narrow => [1, 1],
            Self::WideInstance => [1, 2],
            Self::Wide => [2, 2],
            Self::WideClass => [2, 1],
        }
    }
}

/// The body of a request.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    /// What is asked.
    pub service: Service,
    /// The object's class.
    pub class: u16,
    /// The object; 0 is the class itself.
    pub instance: u16,
    /// For Get and Set, the attribute and then any value.
    pub data: Vec<u8>,
}

impl Request {
    /// Reads an attribute.
    pub fn get(path: Path) -> Self {
        Self { service: Service::GET, ..Self::set(path, &[]) }
    }

    /// Writes an attribute.
    pub fn set(Path { class, instance, attribute }: Path, value: &[u8]) -> Self {
        Self { service: Service::SET, class, instance, data: [&[attribute], value].concat() }
    }

    /// Asks for connections on behalf of `master`.
    pub fn allocate(choice: Choice, master: MacId) -> Self {
        let data = vec![choice.0, master.get()];
        Self { service: Service::ALLOCATE, data, ..Self::release(choice) }
    }

    /// Gives connections back.
    pub fn release(choice: Choice) -> Self {
        let data = vec![choice.0];
        Self { service: Service::RELEASE, class: class::DEVICENET, instance: 1, data }
    }

    /// Reads a body; `None` if it is a response or ends within its address.
    pub fn parse(body: &[u8], format: BodyFormat) -> Option<Self> {
        let (&service, rest) = body.split_first()?;
        let [class_width, instance_width] = format.widths();
        let (class, rest) = rest.split_at_checked(class_width)?;
        let (instance, data) = rest.split_at_checked(instance_width)?;
        let number = |bytes: &[u8]| bytes.iter().rfold(0, |high, low| high << 8 | u16::from(*low));
        let [class, instance] = [class, instance].map(number);
        let request = || Self { service: Service(service), class, instance, data: data.to_vec() };
        (service & Service::RESPONSE == 0).then(request)
    }

    /// The body, if the class and the instance fit the format.
    pub fn emit(&self, format: BodyFormat) -> Option<Vec<u8>> {
        let mut body = vec![self.service.0];
        for (number, width) in [self.class, self.instance].into_iter().zip(format.widths()) {
            if width == 1 && number > 0xFF {
                return None;
            }
            body.extend_from_slice(&number.to_le_bytes()[..width]);
        }
        body.extend_from_slice(&self.data);
        Some(body)
    }

    /// The attribute that a Get or a Set names, and the data after it.
    pub fn attribute(&self) -> Option<(Path, &[u8])> {
        let (&attribute, value) = self.data.split_first()?;
        let path = Path::new(self.class, self.instance, attribute);
        matches!(self.service, Service::GET | Service::SET).then_some((path, value))
    }

    /// The connections that an Allocate or a Release names.
    pub fn choice(&self) -> Option<Choice> {
        let manages = matches!(self.service, Service::ALLOCATE | Service::RELEASE);
        (manages && self.class == class::DEVICENET).then_some(Choice(*self.data.first()?))
    }
}

/// The body of a response.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Response {
    /// The service was done, and gave this data.
    Success(Service, Vec<u8>),
    /// The request was refused.
    Error(ErrorReply),
}

impl Response {
    /// Reads a body; `None` if it is a request, or an error reply without exactly two codes.
    pub fn parse(body: &[u8]) -> Option<Self> {
        let (first, data) = body.split_first()?;
        match (Service(first.checked_sub(Service::RESPONSE)?), data) {
            (Service::ERROR, &[status, additional]) => {
                Some(Self::Error(Status(status).with(additional)))
            }
            (Service::ERROR, _) => None,
            (service, _) => Some(Self::Success(service, data.to_vec())),
        }
    }

    /// The body.
    pub fn emit(&self) -> Vec<u8> {
        let (service, data) = match self {
            Self::Success(service, data) => (*service, data.as_slice()),
            Self::Error(error) => (Service::ERROR, &[error.status.0, error.additional][..]),
        };
        [&[service.0 | Service::RESPONSE], data].concat()
    }
}
