//! The sections and keys of a file, in any letter case.

use std::collections::BTreeMap;

use canrig_input::Diagnostic;

use super::warning::{Flaws, Rule, quoted};
use super::{Result, literal};

/// The right side of `key=value`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) line: u32,
    pub(super) key: &'a str,
    pub(super) text: &'a str,
}

impl Field<'_> {
    /// The whole number, if it is one that `T` holds.
    pub(super) fn number<T: TryFrom<i128>>(&self) -> Option<T> {
        T::try_from(literal::integer(self.text)?.value).ok()
    }

    /// Like [`number`](Self::number), for a key whose meaning cannot be guessed.
    pub(super) fn require<T: TryFrom<i128>>(&self, flaws: &Flaws) -> Result<T> {
        let cause = || format!("{} is not a valid {}", quoted(self.text), self.key);
        self.number().ok_or_else(|| flaws.error(self.line, cause()))
    }
}

#[derive(Debug)]
pub(super) struct Section<'a> {
    pub(super) line: u32,
    describes_object: bool,
    fields: BTreeMap<String, Field<'a>>,
}

impl<'a> Section<'a> {
    /// The value of a lower-case key. CiA 306 reads an empty value as an absent one.
    pub(super) fn get(&self, key: &str) -> Option<Field<'a>> {
        self.fields.get(key).copied().filter(|field| !field.text.is_empty())
    }

    /// The keys that are numbers, as in the object lists and `[1016Value]`.
    pub(super) fn numbered(&self) -> impl Iterator<Item = (i128, Field<'a>)> {
        let filled = self.fields.values().filter(|field| !field.text.is_empty());
        filled.filter_map(|field| Some((canrig_input::parse_integer(field.key)?, *field)))
    }

    /// Two values for one key of an object leave its meaning open, unless the key is only a label.
    fn add(&mut self, field: Field<'a>, flaws: &mut Flaws) -> Result<()> {
        let name = field.key.to_ascii_lowercase();
        let Some(&first) = self.fields.get(&name) else {
            self.fields.insert(name, field);
            return Ok(());
        };
        let same = first.text.eq_ignore_ascii_case(field.text)
            || first.number::<i128>().is_some_and(|number| Some(number) == field.number());
        let strict = self.describes_object && name != "parametername";
        let key = quoted(field.key);
        if first.text.is_empty() {
            self.fields.insert(name, field);
        } else if strict && !same && !field.text.is_empty() {
            let cause = format!("{key} has another value on line {}", first.line);
            return Err(flaws.error(field.line, cause).help("remove one of the two".to_owned()));
        }
        flaws.warn(field.line, Rule::Syntax, format!("{key} repeats line {}", first.line));
        Ok(())
    }
}

/// What a section is about.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Title {
    Object(u16),
    Sub(u16, u8),
    /// The names of a compact array's entries.
    Names(u16),
    /// The configured values of a compact array's entries.
    Values(u16),
    /// Any other, in lower case.
    Other(String),
}

impl Title {
    fn parse(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase().replace([' ', '\t'], "");
        let plain = lower.strip_prefix("0x").unwrap_or(&lower);
        let digits = plain.bytes().take_while(u8::is_ascii_hexdigit).count();
        let (index, rest) = plain.split_at(digits);
        let is_object = matches!(rest, "" | "name" | "value") || rest.starts_with("sub");
        if digits == 0 || !is_object {
            return Ok(Self::Other(lower));
        }
        let Some(index) = canrig_input::hex::number(index) else {
            return Err(format!("the index of {} is above FFFF", quoted(text)));
        };
        Ok(match rest {
            "" => Self::Object(index),
            "name" => Self::Names(index),
            "value" => Self::Values(index),
            _ => match u8::from_str_radix(rest[3..].trim_start_matches("0x"), 16) {
                Ok(sub) => Self::Sub(index, sub),
                Err(_) => return Err(format!("the sub-index of {} is not 0 to FF", quoted(text))),
            },
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Ini<'a> {
    pub(super) sections: BTreeMap<Title, Section<'a>>,
}

impl<'a> Ini<'a> {
    pub(super) fn parse(flaws: &mut Flaws<'a>) -> Result<Self> {
        let source = flaws.source;
        if let Some(cause) = other_format(source.text()) {
            return Err(Diagnostic::new(source.name(), cause));
        }
        let mut ini = Self::default();
        let mut current: Option<&mut Section> = None;
        for (text, line) in source.text().lines().zip(1..) {
            // DOS editors end a file with Ctrl-Z, and some tools pad it with NULs.
            let text =
                text.trim_matches(|c: char| c.is_whitespace() || "\0\x1A\u{FEFF}".contains(c));
            if text.is_empty() || text.starts_with([';', '#']) || text.starts_with("//") {
                continue;
            }
            if let Some(header) = text.strip_prefix('[') {
                let Some((name, _)) = header.split_once(']') else {
                    return Err(flaws.error(line, "the section name has no closing `]`"));
                };
                let title = Title::parse(name).map_err(|cause| flaws.error(line, cause))?;
                let describes_object = !matches!(title, Title::Other(_));
                let new = Section { line, describes_object, fields: BTreeMap::new() };
                let section = ini.sections.entry(title).or_insert(new);
                if section.line != line {
                    let message = format!("{} repeats line {}", quoted(text), section.line);
                    flaws.warn(line, Rule::Syntax, message);
                }
                current = Some(section);
            } else if let Some(((key, text), section)) = text.split_once('=').zip(current.as_mut())
            {
                section.add(Field { line, key: key.trim(), text: text.trim() }, flaws)?;
            } else {
                let message = format!("{} is not a key of a section; it is ignored", quoted(text));
                flaws.warn(line, Rule::Syntax, message);
            }
        }
        Ok(ini)
    }

    /// The section with this lower-case name.
    pub(super) fn named(&self, name: &str) -> Option<&Section<'a>> {
        self.sections.get(&Title::Other(name.to_owned()))
    }
}

/// Why this is no CiA 306 file, if it is of a kind that gets mistaken for one.
fn other_format(text: &str) -> Option<String> {
    let has = |name: &str| {
        let starts = |line: &str| {
            line.trim_start().get(..name.len()).is_some_and(|head| head.eq_ignore_ascii_case(name))
        };
        text.lines().any(starts)
    };
    if text.trim_start().starts_with('<') {
        return Some("this is XML, such as an XDD or ESI file, not a CANopen EDS or DCF".into());
    }
    if text.starts_with("PK\x03\x04") {
        return Some("this is a ZIP archive; unpack the EDS first".into());
    }
    if has("[Device]") && has("VendCode") && !has("[DeviceInfo]") {
        let ethernet = text.contains("EtherNetIP") && !has("[IO_Info]");
        let kind = if ethernet { "an EtherNet/IP" } else { "a DeviceNet" };
        return Some(format!("this is {kind} EDS, not a CANopen one"));
    }
    None
}
