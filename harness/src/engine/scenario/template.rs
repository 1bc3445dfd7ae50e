//! Text whose variables are filled in, and whose arithmetic is still to do.
//!
//! In a template `$$` is a dollar sign and `${...}` is an expression. Its only names start with `@`:
//! they stand for the values that the run gives, by `save` or as the index of a `repeat`.

use std::collections::BTreeMap;

use canrig_input::yaml::{Node, Value};
use canrig_input::{Source, Span, same_name};
use canrig_wire::od::{self, DataType};

use super::compile::Compiled;
use super::expression::{evaluate, split_word};

/// The values of a run, by their names in templates.
pub(super) type RunValues = BTreeMap<String, od::Value>;
pub(super) type Lookup<'a> = &'a dyn Fn(&str) -> Option<od::Value>;

/// How a number is written where it stands.
#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Decimal,
    /// A code or an identifier, with `0x`.
    Code,
    /// A part of an address, in hex.
    Address,
    /// The keys below are addresses.
    ByAddress,
}

impl Notation {
    fn of_key(key: &str) -> Self {
        let among = |names: &[&str]| names.iter().any(|name| same_name(name, key));
        if among(&["object", "objects", "path", "read", "get_attribute", "cyclic", "stop"]) {
            Self::Address
        } else if among(&[
            "id",
            "abort",
            "code",
            "expect_emcy",
            "register",
            "class",
            "service",
            "mask",
        ]) {
            Self::Code
        } else if among(&["values"]) {
            Self::ByAddress
        } else {
            Self::Decimal
        }
    }
}

enum Piece<'a> {
    Text(&'a str),
    Expression(&'a str),
}

fn pieces(mut rest: &str) -> impl Iterator<Item = Piece<'_>> {
    std::iter::from_fn(move || {
        let expression = rest.strip_prefix("${").and_then(|inner| inner.split_once('}'));
        let piece;
        (piece, rest) = match (expression, rest.find('$')) {
            _ if rest.is_empty() => return None,
            (Some((expression, after)), _) => (Piece::Expression(expression), after),
            (None, Some(0)) => (Piece::Text("$"), rest.strip_prefix("$$").unwrap_or(&rest[1..])),
            (None, Some(end)) => (Piece::Text(&rest[..end]), &rest[end..]),
            (None, None) => (Piece::Text(rest), ""),
        };
        Some(piece)
    })
}

/// The template that stands for exactly this text.
pub(super) fn escaped(text: &str) -> String {
    text.replace('$', "$$")
}

/// Whether the value needs one that only the run gives.
pub(super) fn is_late(value: &Value) -> bool {
    let late =
        |text: &str| pieces(text).any(|it| matches!(it, Piece::Expression(it) if it.contains('@')));
    match value {
        Value::Empty => false,
        Value::Text(text) => late(text),
        Value::List(items) => items.iter().any(|item| is_late(item)),
        Value::Map(entries) => entries.iter().any(|(key, item)| late(key) || is_late(item)),
    }
}

/// Replaces each template in `node` by its text.
pub(super) fn resolve(source: &Source, node: &mut Node, lookup: Lookup<'_>) -> Compiled {
    Resolver { source, lookup }.node(node, Notation::Decimal)
}

struct Resolver<'a> {
    source: &'a Source,
    lookup: Lookup<'a>,
}

impl Resolver<'_> {
    fn node(&self, node: &mut Node, notation: Notation) -> Compiled {
        match &mut node.value {
            Value::Empty => Ok(()),
            Value::Text(text) => self.text(text, node.span, notation),
            Value::List(items) => items.iter_mut().try_for_each(|it| self.node(it, notation)),
            Value::Map(entries) => entries.iter_mut().try_for_each(|(key, value)| {
                let (of_key, of_value) = match notation {
                    Notation::ByAddress => (Notation::Address, Notation::Decimal),
                    _ => (Notation::Decimal, Notation::of_key(key)),
                };
                self.text(&mut key.value, key.span, of_key)?;
                self.node(value, of_value)
            }),
        }
    }

    fn text(&self, text: &mut String, span: Span, notation: Notation) -> Compiled {
        if !text.contains('$') {
            return Ok(());
        }
        let is_bytes = spells_bytes(text);
        let mut result = String::new();
        let mut pieces = pieces(text).peekable();
        while let Some(piece) = pieces.next() {
            let expression = match piece {
                Piece::Expression(expression) => expression,
                Piece::Text(literal) => {
                    result += literal;
                    continue;
                }
            };
            let ends_id = matches!(pieces.peek(), Some(Piece::Text(next)) if next.starts_with('#'));
            let is_alone = result.is_empty() && pieces.peek().is_none();
            let usual = match notation {
                _ if is_bytes && result.is_empty() && ends_id => Format::Identifier,
                // These fill up the digits, as in `60${id}#` and `180${i}:01`.
                _ if is_bytes && ends_id => Format::Hex(3_usize.saturating_sub(result.len())),
                _ if is_bytes => Format::Byte,
                Notation::Address if !result.contains([':', '/']) && !result.is_empty() => {
                    Format::Hex(4_usize.saturating_sub(result.trim_start_matches("0x").len()))
                }
                Notation::Address => Format::Hex(2),
                Notation::Code if is_alone => Format::Code,
                _ => Format::Decimal,
            };
            let failed = |cause| self.source.error(span, format!("in `${{...}}`: {cause}"));
            result += &self.expression(expression, usual).map_err(failed)?;
        }
        drop(pieces);
        *text = result;
        Ok(())
    }

    fn expression(&self, text: &str, usual: Format) -> Result<String, String> {
        let (text, format) = match text.split_once(':') {
            Some((text, format)) => (text, Format::parse(format.trim())?),
            None => (text, usual),
        };
        check_literals(text, matches!(format, Format::Identifier | Format::Code | Format::Hex(2)))?;
        match (self.lookup)(text.trim()) {
            Some(od::Value::Real(number)) if format == Format::Decimal => Ok(number.to_string()),
            Some(od::Value::Bytes(bytes)) if format == Format::Decimal => {
                Ok(format!("hex:{}", hex_digits(&bytes)))
            }
            _ => format.write(evaluate(text, &|name| {
                let value = (self.lookup)(name).and_then(|value| value.as_integer());
                let shown = name.trim_start_matches('@').split('\'').next().unwrap_or_default();
                value.ok_or_else(|| format!("`{shown}` is not a whole number"))
            })?),
        }
    }
}

/// Refuses a number that was meant as hex. `is_hex` says that the result is shown in hex.
fn check_literals(expression: &str, is_hex: bool) -> Result<(), String> {
    // The least base of a CANopen identifier is 0x080.
    const LEAST_BASE: u64 = 80;
    let lacks_hex = is_hex && !["0x", "0X", "16#"].iter().any(|it| expression.contains(it));
    let mut rest = expression;
    while let Some(first) = rest.chars().next() {
        let (word, after) = split_word(rest);
        // A variable's value stands alone in brackets.
        let is_variable =
            expression[..expression.len() - rest.len()].ends_with('(') && after.starts_with(')');
        if let Ok(number) = word.parse::<u64>()
            && !is_variable
            && (word.len() > 1 && word.starts_with('0') || lacks_hex && number >= LEAST_BASE)
        {
            return Err(format!(
                "`{word}` lacks `0x`; write 0x{word}, or 0x{number:X} if it is decimal"
            ));
        }
        rest = if word.is_empty() { &rest[first.len_utf8()..] } else { after };
    }
    Ok(())
}

/// Whether the template is a frame, a pattern or a value with `hex:`.
fn spells_bytes(template: &str) -> bool {
    let literals = pieces(template).map(|piece| match piece {
        Piece::Text(text) => text,
        Piece::Expression(_) => "",
    });
    let literal: String = literals.collect();
    let in_frame = |c: char| c.is_ascii_hexdigit() || "#?*Rr. ".contains(c);
    literal.starts_with("hex:") || literal.contains('#') && literal.chars().all(in_frame)
}

fn hex_digits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Decimal,
    Code,
    /// With at least this many digits.
    Hex(usize),
    Identifier,
    Byte,
    /// The bytes of this type, the lowest first.
    Bytes(DataType),
}

impl Format {
    fn parse(text: &str) -> Result<Self, String> {
        let digits = text.strip_suffix(['X', 'x']).and_then(|digits| match digits {
            "" => Some(1),
            _ => digits.parse().ok().filter(|count| (1..=16).contains(count)),
        });
        match (digits, text.parse()) {
            (Some(digits), _) => Ok(Self::Hex(digits)),
            (None, Ok(kind @ (DataType::Signed(_) | DataType::Unsigned(_)))) => {
                Ok(Self::Bytes(kind))
            }
            _ if text == "d" => Ok(Self::Decimal),
            _ => Err("after `:` comes a type such as `u16`, hex digits as `02X`, or `d`".into()),
        }
    }

    fn write(self, number: i128) -> Result<String, String> {
        match self {
            Self::Code if number >= 0 => Ok(format!("0x{number:X}")),
            Self::Decimal | Self::Code => Ok(number.to_string()),
            Self::Bytes(kind) => match kind.encode(&od::Value::Integer(number)) {
                Some(bytes) => Ok(hex_digits(&bytes)),
                None => Err(format!("{number} does not fit {kind}")),
            },
            Self::Byte if (0..=0xFF).contains(&number) => Ok(format!("{number:02X}")),
            Self::Byte => Err(format!("{number} does not fit one byte; give a type, as in `:i16`")),
            _ if number < 0 => Err(format!("{number} is negative, and has no hex digits")),
            Self::Hex(digits) => Ok(format!("{number:0digits$X}")),
            Self::Identifier if number <= 0x7FF => Ok(format!("{number:03X}")),
            Self::Identifier => {
                Err(format!("0x{number:X} is above 7FF; an extended identifier needs `:08X`"))
            }
        }
    }
}
