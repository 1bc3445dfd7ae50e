//! Simulated time in whole nanoseconds. Arithmetic saturates, so no input makes it wrap.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};
use std::str::FromStr;

use crate::ParseError;

/// A moment, counted from the start of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Instant(u64);

/// A length of time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Duration(u64);

impl Instant {
    /// The start of a run.
    pub const ZERO: Self = Self(0);
    /// Later than anything that happens.
    pub const NEVER: Self = Self(u64::MAX);

    /// The moment this many nanoseconds after the start.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// Nanoseconds since the start.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }
}

impl Duration {
    /// No time.
    pub const ZERO: Self = Self(0);

    /// This many nanoseconds.
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// This many microseconds.
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros.saturating_mul(1_000))
    }

    /// This many milliseconds.
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// This many seconds.
    pub const fn from_secs(secs: u64) -> Self {
        Self(secs.saturating_mul(1_000_000_000))
    }

    /// The length in nanoseconds.
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// The length in whole microseconds.
    pub const fn as_micros(self) -> u64 {
        self.0 / 1_000
    }

    /// The length in whole milliseconds.
    pub const fn as_millis(self) -> u64 {
        self.0 / 1_000_000
    }
}

macro_rules! saturating {
    ($($trait:ident $method:ident: $left:ident $right:ident -> $result:ident by $operation:ident;)*) => {$(
        impl $trait<$right> for $left {
            type Output = $result;

            #[inline]
            fn $method(self, other: $right) -> $result {
                $result(self.0.$operation(other.0))
            }
        }
    )*};
}

saturating! {
    Add add: Instant Duration -> Instant by saturating_add;
    Sub sub: Instant Duration -> Instant by saturating_sub;
    Sub sub: Instant Instant -> Duration by saturating_sub;
    Add add: Duration Duration -> Duration by saturating_add;
    Sub sub: Duration Duration -> Duration by saturating_sub;
}

impl AddAssign<Duration> for Instant {
    #[inline]
    fn add_assign(&mut self, other: Duration) {
        *self = *self + other;
    }
}

impl Mul<u64> for Duration {
    type Output = Self;

    #[inline]
    fn mul(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl Div<u64> for Duration {
    type Output = Self;

    #[inline]
    fn div(self, divisor: u64) -> Self {
        Self(self.0.checked_div(divisor).unwrap_or(u64::MAX))
    }
}

const SECOND: u64 = 1_000_000_000;
const UNITS: [(&str, u64); 8] = [
    ("ns", 1),
    ("us", 1_000),
    ("µs", 1_000),
    ("μs", 1_000),
    ("ms", 1_000_000),
    ("s", SECOND),
    ("min", 60 * SECOND),
    ("h", 3600 * SECOND),
];

/// A decimal number, with a point or a comma, times `scale`, if the product is whole.
pub(crate) fn scaled_decimal(number: &str, scale: u64) -> Result<u64, &'static str> {
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("it must start with a number that is not negative");
    }
    if number.contains(',') && fraction.len() == 3 && !whole.starts_with('0') {
        return Err("its comma could mark decimals or thousands; use a point, or no separator");
    }
    if digits.len() > 24 {
        return Err("it has too many digits");
    }
    let product = digits.parse::<u128>().unwrap_or_default() * u128::from(scale);
    let divisor = 10u128.pow(fraction.len() as u32);
    if !product.is_multiple_of(divisor) {
        return Err("it has too many decimals");
    }
    u64::try_from(product / divisor).map_err(|_| "it is too large")
}

/// Splits `250 k` into its number and its unit.
pub(crate) fn split_unit(text: &str) -> (&str, String) {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    (number.trim(), unit.trim().to_lowercase())
}

impl FromStr for Duration {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let error = |cause| ParseError::new(text, "a duration", cause);
        let (number, unit) = split_unit(text);
        let (_, scale) = UNITS
            .iter()
            .find(|(name, _)| *name == unit)
            .ok_or_else(|| error("it needs one of the units us, ms, s, min and h"))?;
        scaled_decimal(number, *scale).map(Self).map_err(error)
    }
}

canrig_input::yaml_scalar!(Duration, "a duration such as 50ms");

/// Exact, and in a form that parses back.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, digits) = match self.0 {
            0 | SECOND.. => ("s", 9),
            1_000_000.. => ("ms", 6),
            _ => ("us", 3),
        };
        let scale = 10u64.pow(digits as u32);
        let number = format!("{}.{:0digits$}", self.0 / scale, self.0 % scale);
        let number = number.trim_end_matches('0').trim_end_matches('.');
        f.pad(&format!("{number}{unit}"))
    }
}

/// Seconds with nine decimals.
impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{:09}", self.0 / SECOND, self.0 % SECOND))
    }
}

/// Seconds, with no unit.
impl FromStr for Instant {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let nanos = scaled_decimal(text, SECOND);
        nanos.map(Self).map_err(|cause| ParseError::new(text, "a time in seconds", cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("50ms", 50_000_000, "50ms")]
    #[case("1,5 S", 1_500_000_000, "1.5s")]
    #[case("2min", 120 * SECOND, "120s")]
    #[case("0.5h", 1800 * SECOND, "1800s")]
    #[case("10µs", 10_000, "10us")]
    #[case("0s", 0, "0s")]
    fn durations_parse_and_print(#[case] text: &str, #[case] nanos: u64, #[case] shown: &str) {
        let duration: Duration = text.parse().unwrap();
        assert_eq!((duration.as_nanos(), duration.to_string().as_str()), (nanos, shown));
    }

    #[test]
    fn unclear_durations_are_refused() {
        for text in ["50", "ms", "-1s", "1,000ms", "0.0001us", "1m", "9999999999h", "1.2.3s"] {
            assert!(text.parse::<Duration>().is_err(), "{text}");
        }
    }
}
