//! Bus errors and controller states, in the layout of Linux's `can/error.h`.

use std::fmt;

use crate::node::ErrorState;

/// Why a transmission failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum ErrorCause {
    /// Nobody acknowledged.
    Ack,
    /// Another sender drove a different bit.
    Bit,
    /// A fixed bit had the wrong level.
    Form,
    /// Six equal bits.
    Stuff,
    /// The checksum was wrong.
    Crc,
    /// A real controller did not say.
    Unknown,
}

// The classes of error, in the identifier.
const TRANSMIT_TIMEOUT: u32 = 0x001;
const ARBITRATION_LOST: u32 = 0x002;
const CONTROLLER: u32 = 0x004;
const PROTOCOL: u32 = 0x008;
const TRANSCEIVER: u32 = 0x010;
const NO_ACK: u32 = 0x020;
const BUS_OFF: u32 = 0x040;
const BUS_ERROR: u32 = 0x080;
const RESTARTED: u32 = 0x100;
const COUNTERS: u32 = 0x200;
// The controller's status, in byte 1. Each pair of bits has one for receiving and one for sending.
const OVERFLOW: u8 = 0x03;
const WARNING: u8 = 0x0C;
const PASSIVE: u8 = 0x30;
const RECEIVING: u8 = 0x15;
const ACTIVE: u8 = 0x40;
// The kinds of protocol violation, in byte 2.
const BIT_ERROR: u8 = 0x01;
/// A bit error, or a dominant or a recessive bit that could not be sent.
const ANY_BIT_ERROR: u8 = 0x19;
const FORM_ERROR: u8 = 0x02;
const STUFF_ERROR: u8 = 0x04;
const OVERLOAD: u8 = 0x20;
// The places of a violation, in byte 3.
const CRC_SEQUENCE: u8 = 0x08;
const ACK_SLOT: u8 = 0x19;

/// A SocketCAN error frame. The errors of other formats are translated to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ErrorFrame {
    /// The identifier without [`FLAG`](Self::FLAG): one bit for each class of error.
    pub class: u32,
    /// Byte 1 details the controller, 2 and 3 the protocol violation; 6 and 7 are the counters.
    pub data: [u8; 8],
}

impl ErrorFrame {
    /// Marks an identifier as that of an error frame.
    pub const FLAG: u32 = 0x2000_0000;

    /// An error on the bus of which nothing more is known.
    pub const UNSPECIFIED: Self = Self::of(BUS_ERROR);
    /// Nobody acknowledged a frame.
    pub const UNACKNOWLEDGED: Self = Self::of(BUS_ERROR | NO_ACK);
    /// The controller lost a received frame.
    pub const OVERRUN: Self = Self::controller(OVERFLOW & RECEIVING);

    const fn of(class: u32) -> Self {
        Self { class, data: [0; 8] }
    }

    const fn violation(kind: u8, place: u8) -> Self {
        Self { class: BUS_ERROR | PROTOCOL, data: [0, 0, kind, place, 0, 0, 0, 0] }
    }

    const fn controller(status: u8) -> Self {
        Self { class: CONTROLLER, data: [0, status, 0, 0, 0, 0, 0, 0] }
    }

    /// From an identifier, with or without the flag, and up to 8 bytes.
    pub fn new(id: u32, bytes: &[u8]) -> Self {
        let mut data = [0; 8];
        data.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = *byte);
        Self { class: id & (Self::FLAG - 1), data }
    }

    /// As [`new`](Self::new), if the bytes are eight and detail only the classes that `id` names.
    pub fn if_plausible(id: u32, bytes: &[u8]) -> Option<Self> {
        let frame = Self::new(id, bytes);
        let owners = [ARBITRATION_LOST, CONTROLLER, PROTOCOL, PROTOCOL, TRANSCEIVER, 0];
        let fits = bytes.iter().zip(owners).all(|(byte, class)| *byte == 0 || frame.has(class));
        (fits && bytes.len() == 8 && (1..0x400).contains(&frame.class)).then_some(frame)
    }

    /// From the error code capture register of an SJA1000, which Vector's and PEAK's formats show.
    pub fn from_capture_code(code: u8) -> Self {
        let kind = [BIT_ERROR, FORM_ERROR, STUFF_ERROR, 0][usize::from(code >> 6)];
        Self::violation(kind, code & 0x1F)
    }

    /// The reverse of [`from_capture_code`](Self::from_capture_code), if there is a detail to tell.
    pub fn capture_code(&self) -> Option<u8> {
        let [_, _, kind, place, ..] = self.data;
        let kinds = [ANY_BIT_ERROR, FORM_ERROR, STUFF_ERROR];
        let kind = kinds.iter().position(|bits| kind & bits != 0).unwrap_or(3) as u8;
        let place = if self.is_unacknowledged() { ACK_SLOT } else { place & 0x1F };
        self.has(PROTOCOL | NO_ACK).then_some(kind << 6 | place)
    }

    /// The controller entered `state`, with these transmit and receive error counters if known.
    pub fn entering(state: ErrorState, counters: Option<(u8, u8)>) -> Self {
        let side = |(transmit, receive)| if transmit >= receive { !RECEIVING } else { RECEIVING };
        let sides = counters.map_or(u8::MAX, side);
        let frame = match state {
            ErrorState::Active => Self::controller(ACTIVE),
            ErrorState::Warning => Self::controller(sides & WARNING),
            ErrorState::Passive => Self::controller(sides & PASSIVE),
            ErrorState::BusOff => Self::of(BUS_OFF),
        };
        counters.map_or(frame, |(transmit, receive)| frame.with_counters(transmit, receive))
    }

    /// The same report with the error counters.
    pub fn with_counters(mut self, transmit: u8, receive: u8) -> Self {
        self.class |= COUNTERS;
        self.data[6..].copy_from_slice(&[transmit, receive]);
        self
    }

    /// The state that the logger's controller reports, if it reports one.
    pub fn state(&self) -> Option<ErrorState> {
        match self.status() {
            _ if self.has(BUS_OFF) => Some(ErrorState::BusOff),
            status if status & PASSIVE != 0 => Some(ErrorState::Passive),
            status if status & WARNING != 0 => Some(ErrorState::Warning),
            status if status & ACTIVE != 0 || self.has(RESTARTED) => Some(ErrorState::Active),
            _ => None,
        }
    }

    /// The transmit and receive error counters. Older kernels fill them in without saying so.
    pub fn counters(&self) -> Option<(u8, u8)> {
        let [.., transmit, receive] = self.data;
        (self.has(COUNTERS) || transmit != 0 || receive != 0).then_some((transmit, receive))
    }

    /// Whether a frame was destroyed on the bus, as opposed to a mere report of the controller.
    pub fn is_bus_error(&self) -> bool {
        self.has(BUS_ERROR | PROTOCOL | NO_ACK)
    }

    /// What destroyed the frame, if this is a bus error. Bytes 2 and 3 count only in a frame that
    /// is marked as a protocol violation.
    pub fn cause(&self) -> Option<ErrorCause> {
        let (kind, place) = self.kind_and_place();
        self.is_bus_error().then_some(match kind {
            _ if self.is_unacknowledged() => ErrorCause::Ack,
            _ if kind & ANY_BIT_ERROR != 0 => ErrorCause::Bit,
            _ if kind & FORM_ERROR != 0 => ErrorCause::Form,
            _ if kind & STUFF_ERROR != 0 => ErrorCause::Stuff,
            _ if place == CRC_SEQUENCE => ErrorCause::Crc,
            _ => ErrorCause::Unknown,
        })
    }

    /// Whether nobody acknowledged the frame.
    pub fn is_unacknowledged(&self) -> bool {
        self.has(NO_ACK) || self.kind_and_place().1 == ACK_SLOT
    }

    /// Whether the logger lost frames.
    pub fn is_overrun(&self) -> bool {
        self.status() & OVERFLOW != 0
    }

    fn has(&self, classes: u32) -> bool {
        self.class & classes != 0
    }

    fn kind_and_place(&self) -> (u8, u8) {
        if self.has(PROTOCOL) { (self.data[2], self.data[3]) } else { (0, 0) }
    }

    fn status(&self) -> u8 {
        if self.has(CONTROLLER) { self.data[1] } else { 0 }
    }
}

impl From<ErrorCause> for ErrorFrame {
    fn from(cause: ErrorCause) -> Self {
        match cause {
            ErrorCause::Ack => Self::UNACKNOWLEDGED,
            ErrorCause::Bit => Self::violation(BIT_ERROR, 0),
            ErrorCause::Form => Self::violation(FORM_ERROR, 0),
            ErrorCause::Stuff => Self::violation(STUFF_ERROR, 0),
            ErrorCause::Crc => Self::violation(0, CRC_SEQUENCE),
            ErrorCause::Unknown => Self::UNSPECIFIED,
        }
    }
}

/// In plain words, such as `error passive (transmit errors 133, receive errors 1)`.
impl fmt::Display for ErrorFrame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, place) = self.kind_and_place();
        let state = self.state();
        let facts = [
            (self.has(TRANSMIT_TIMEOUT), "transmit timeout"),
            (self.has(ARBITRATION_LOST), "arbitration lost"),
            (self.has(TRANSCEIVER), "transceiver fault"),
            (kind & ANY_BIT_ERROR != 0, "bit error"),
            (kind & FORM_ERROR != 0, "form error"),
            (kind & STUFF_ERROR != 0, "stuff error"),
            (kind & OVERLOAD != 0, "overload"),
            (place == CRC_SEQUENCE, "CRC error"),
            (self.is_unacknowledged(), "no acknowledge"),
            (self.is_overrun(), "controller overrun"),
            (self.has(RESTARTED), "controller restarted"),
            (state == Some(ErrorState::Active), "error active"),
            (state == Some(ErrorState::Warning), "error warning"),
            (state == Some(ErrorState::Passive), "error passive"),
            (state == Some(ErrorState::BusOff), "bus-off"),
        ];
        let words: Vec<&str> = facts.iter().filter(|fact| fact.0).map(|fact| fact.1).collect();
        match words.is_empty() {
            true if self.has(CONTROLLER) => f.write_str("controller problem")?,
            true if self.class == COUNTERS => f.write_str("error counters changed")?,
            true => f.write_str("bus error")?,
            false => f.write_str(&words.join(", "))?,
        }
        self.counters().map_or(Ok(()), |(transmit, receive)| {
            write!(f, " (transmit errors {transmit}, receive errors {receive})")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_from_linux_drivers_are_put_in_words() {
        let words = |id, data: u64| ErrorFrame::new(id, &data.to_be_bytes()).to_string();
        assert_eq!(
            words(0x2000_0004, 0x0008_0000_0000_6501),
            "error warning (transmit errors 101, receive errors 1)"
        );
        assert_eq!(
            words(0x2000_0004, 0x0020_0000_0000_8800),
            "error passive (transmit errors 136, receive errors 0)"
        );
        assert_eq!(words(0x2000_0040, 0), "bus-off");
        assert_eq!(words(0x2000_0088, 0x0000_8019_0000_0000), "no acknowledge");
    }

    #[test]
    fn a_state_survives_the_frame() {
        use ErrorState::*;
        for state in [Active, Warning, Passive, BusOff] {
            for counters in [None, Some((130, 2)), Some((0, 130))] {
                let frame = ErrorFrame::entering(state, counters);
                assert_eq!((frame.state(), frame.counters()), (Some(state), counters));
            }
        }
    }
}
