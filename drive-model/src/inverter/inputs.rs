//! What reaches the drive other than through the network.

use canrig_wire::node::Refusal;

use crate::application::{find_input, parse_level};

pub(super) const NAMES: [&str; 13] = [
    "LI1", "LI2", "LI3", "LI4", "LI5", "LI6", "AI1", "AI2", "AI3", "keypad", "mains", "stop_key",
    "load",
];

#[derive(Debug, Clone, Default)]
pub(super) struct Inputs {
    /// LI1 is bit 0.
    pub(super) logic: u16,
    /// In thousandths of the range.
    pub(super) analog: [i64; 3],
    /// The reference at the keypad, in 0.1 Hz.
    pub(super) keypad: i64,
    pub(super) mains_absent: bool,
    pub(super) stop_key: bool,
    /// In 0.1 % of the rated torque.
    pub(super) load: i64,
    /// The faults whose cause is present, by position in the table.
    pub(super) causes: Vec<usize>,
}

impl Inputs {
    pub(super) fn set(&mut self, input: &str, value: &str) -> Result<(), Refusal> {
        let input = find_input(&NAMES, input)?;
        let refusal = |takes| Refusal::new(format!("{input} takes {takes}, not `{value}`"));
        match input.as_bytes() {
            [b'L', b'I', digit] => {
                let bit = 1 << (digit - b'1');
                self.logic =
                    if parse_level(input, value)? { self.logic | bit } else { self.logic & !bit };
            }
            [b'A', b'I', digit] => {
                let level = quantity(value, "v", 100).or_else(|| quantity(value, "%", 10));
                let level = level.filter(|level| (0..=1000).contains(level));
                self.analog[usize::from(digit - b'1')] =
                    level.ok_or_else(|| refusal("0V to 10V, or 0% to 100%"))?;
            }
            b"keypad" => {
                let frequency = quantity(value, "hz", 10).filter(|value| value.abs() <= 5990);
                self.keypad = frequency.ok_or_else(|| refusal("-599Hz to 599Hz"))?;
            }
            b"load" => {
                let load = quantity(value, "%", 10).filter(|load| load.abs() <= 3000);
                self.load = load.ok_or_else(|| refusal("-300% to 300% of the rated torque"))?;
            }
            b"mains" => self.mains_absent = !parse_level(input, value)?,
            _ => self.stop_key = parse_level(input, value)?,
        }
        Ok(())
    }
}

/// A decimal number, with or without its unit, times `scale`.
fn quantity(text: &str, unit: &str, scale: i32) -> Option<i64> {
    let text = canrig_input::as_meant(text).trim().to_ascii_lowercase().replace(',', ".");
    let number: f64 = text.strip_suffix(unit).unwrap_or(&text).trim().parse().ok()?;
    (number.abs() < 1e9).then(|| (number * f64::from(scale)).round() as i64)
}
