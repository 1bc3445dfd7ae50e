//! The speed of a bus.

use std::fmt;
use std::str::FromStr;

use crate::time::{scaled_decimal, split_unit};
use crate::{Duration, ParseError};

/// A classical CAN bit rate, from 10 kbit/s to 1 Mbit/s.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bitrate {
    per_second: u32,
    picos_per_bit: u32,
}

impl Bitrate {
    /// 250 kbit/s.
    pub const DEFAULT: Self = Self::new(250_000).unwrap();

    /// The rate of this many bits a second, if CAN allows it.
    pub const fn new(per_second: u32) -> Option<Self> {
        if per_second < 10_000 || per_second > 1_000_000 {
            return None;
        }
        let picos_per_bit = (1_000_000_000_000 / per_second as u64) as u32;
        Some(Self { per_second, picos_per_bit })
    }

    /// Bits a second.
    pub const fn per_second(self) -> u32 {
        self.per_second
    }

    /// The time that `bits` take, rounded up to a nanosecond.
    #[inline]
    pub const fn time(self, bits: u32) -> Duration {
        Duration::from_nanos((bits as u64 * self.picos_per_bit as u64).div_ceil(1_000))
    }
}

impl FromStr for Bitrate {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let error = |cause| ParseError::new(text, "a bit rate", cause);
        let (number, unit) = split_unit(text);
        let scale = match unit.trim_end_matches("bit/s").trim_end_matches("bps") {
            "" => 1,
            "k" => 1_000,
            "m" => 1_000_000,
            _ => return Err(error("write it as 250k, 250000 or 1M")),
        };
        let rate = scaled_decimal(number, scale).map_err(error)?;
        let rate = u32::try_from(rate).ok().and_then(Self::new);
        rate.ok_or_else(|| error("classical CAN runs at 10k to 1M"))
    }
}

canrig_input::yaml_scalar!(Bitrate, "a bit rate such as 250k");

impl fmt::Display for Bitrate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.per_second {
            1_000_000 => f.write_str("1M"),
            rate if rate.is_multiple_of(1_000) => write!(f, "{}k", rate / 1_000),
            rate => write!(f, "{rate}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_are_spelled_several_ways_within_the_range_of_can() {
        for text in ["250k", "250000", "250 kbit/s", "0.25M"] {
            assert_eq!(text.parse(), Ok(Bitrate::DEFAULT), "{text}");
        }
        for text in ["250", "2M", "9k", "fast"] {
            assert!(text.parse::<Bitrate>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_bit_at_800k_takes_1250_nanoseconds() {
        assert_eq!(Bitrate::new(800_000).unwrap().time(1).as_nanos(), 1250);
    }
}
