//! What a scenario can do to the axis.

use canrig_input::parse_integer;
use canrig_wire::node::Refusal;

use super::axis::{Interval, Mechanics};
use super::trajectory::INCREMENT;
use crate::application::parse_level;

pub(super) const INPUTS: [&str; 8] = [
    "mains",
    "blocked",
    "load",
    "negative_limit",
    "positive_limit",
    "home_switch",
    "index",
    "index_spacing",
];

/// How far from the start anything can be placed, in increments.
const REACH: i128 = 1_000_000_000_000_000;

const EVERYWHERE: Interval = Interval { low: None, high: None };

impl Mechanics {
    /// Changes the input of this name in [`INPUTS`], other than the mains.
    pub(super) fn set(&mut self, input: &str, value: &str) -> Result<(), Refusal> {
        let text = canrig_input::as_meant(value).trim().to_ascii_lowercase();
        let wants = |what| Refusal::new(format!("`{input}` takes {what}, not `{value}`"));
        // A switch is stuck on, absent, or active in `span`. `0` and `1` are positions here.
        let switch = |span: Option<Interval>, what| match parse_level(input, value) {
            Ok(on) if parse_integer(&text).is_none() => Ok(on.then_some(EVERYWHERE)),
            _ => span.map(Some).ok_or_else(|| wants(what)),
        };
        let limit = "a position in increments, `on` or `off`";
        match input {
            "blocked" => self.blocked = parse_level(input, value)?,
            "load" => {
                let what = "thousandths of the rated torque from 0 to 32767, or a share as `30%`";
                self.load = torque(&text).ok_or_else(|| wants(what))?;
            }
            "negative_limit" => {
                let span = position(&text).map(|high| Interval { low: None, high: Some(high) });
                self.negative_limit = switch(span, limit)?;
            }
            "positive_limit" => {
                let span = position(&text).map(|low| Interval { low: Some(low), high: None });
                self.positive_limit = switch(span, limit)?;
            }
            "home_switch" => {
                let what = "a range in increments as `100..200`, `100..` or `..200`, `on` or `off`";
                self.home_switch = switch(range(&text), what)?;
            }
            "index" => {
                self.index = position(&text).ok_or_else(|| wants("a position in increments"))?;
            }
            "index_spacing" => {
                let spacing = position(&text).filter(|&spacing| spacing > 0);
                self.index_spacing = spacing.ok_or_else(|| wants("increments above 0"))?;
            }
            _ => return Err(Refusal::unknown("input", input, INPUTS)),
        }
        Ok(())
    }
}

fn torque(text: &str) -> Option<i128> {
    let (number, scale) = text.strip_suffix('%').map_or((text, 1), |number| (number, 10));
    parse_integer(number)?.checked_mul(scale).filter(|torque| (0..=32767).contains(torque))
}

fn position(text: &str) -> Option<i128> {
    parse_integer(text).filter(|count| count.abs() <= REACH).map(|count| count * INCREMENT)
}

fn range(text: &str) -> Option<Interval> {
    let (low, high) = text.split_once("..")?;
    let low = if low.trim().is_empty() { None } else { Some(position(low)?) };
    let high = if high.trim().is_empty() { None } else { Some(position(high)?) };
    low.zip(high).is_none_or(|(low, high)| low < high).then_some(Interval { low, high })
}
