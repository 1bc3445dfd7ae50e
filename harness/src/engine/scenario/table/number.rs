//! Numbers as spreadsheets write them.

use canrig_input::parse_integer;
use schemars::JsonSchema;
use serde::Deserialize;

/// The mark between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::engine::scenario) enum DecimalMark {
    Point,
    Comma,
}

/// For the typographic minus, and the wide digits of East Asian keyboards.
fn ascii_form(c: char) -> char {
    match c {
        '\u{2212}' => '-',
        '\u{FF01}'..='\u{FF5E}' => char::from((u32::from(c) - 0xFEE0) as u8),
        _ => c,
    }
}

/// The cell as a plain number, if it is one with this decimal mark.
pub(super) fn plain(cell: &str, mark: DecimalMark) -> Option<String> {
    let cell = cell.trim_start_matches(['=', '\'']).trim_matches('"');
    let cell: String = cell.chars().map(ascii_form).collect();
    let in_brackets = cell.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    let cell =
        in_brackets.or(cell.strip_suffix('-')).map_or(cell.clone(), |size| format!("-{size}"));
    if cell.contains(['x', 'X']) {
        return parse_integer(&cell).map(|_| cell);
    }
    let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = cell.split_at(cell.find(['e', 'E']).unwrap_or(cell.len()));
    let (sign, digits) = mantissa.split_at(usize::from(mantissa.starts_with(['-', '+'])));
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split([group, ' ', '\'', '’', '\u{A0}', '\u{202F}']).collect();
    let is_grouped_well = match &groups[..] {
        [first, others @ ..] if !others.is_empty() => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && others.iter().all(|group| group.len() == 3)
        }
        _ => true,
    };
    let whole = groups.concat();
    let is_digits = whole.chars().chain(fraction.chars()).all(|c| c.is_ascii_digit());
    let point = if fraction.is_empty() { "" } else { "." };
    let number = format!("{sign}{whole}{point}{fraction}{exponent}");
    let is_number = number.parse::<f64>().is_ok_and(f64::is_finite);
    (is_grouped_well && is_digits && is_number).then_some(number)
}

pub(super) fn is_number(cell: &str) -> bool {
    plain(cell, DecimalMark::Point).or_else(|| plain(cell, DecimalMark::Comma)).is_some()
}
