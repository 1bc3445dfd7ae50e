//! One of a profile's `objects` or `settings`.

use canrig_input::yaml::{Entries, Spanned};
use canrig_input::{Diagnostic, Source, parse_integer};
use canrig_wire::node::Refusal;
use canrig_wire::od::{Access, Address, DataType, Entry, Mappable, Preset, Value};
use serde::Deserialize;

use super::data_sets::DataSets;
use super::{File, located};
use crate::store::{Param, written_value};

/// The most names in one list of choices.
const MAX_CHOICES: usize = 1024;

/// Names and their values. `LI1..LI6: 129` stands for six names with values from 129 up.
pub(super) type Choices = Entries<i64>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Object {
    name: Option<String>,
    code: Option<String>,
    /// Makes this a second address of another object's value.
    pub(super) same_as: Option<Spanned<Address>>,
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    access: Option<Access>,
    pdo: Option<Pdo>,
    default: Option<Spanned<String>>,
    commissioned: Option<Spanned<String>>,
    low: Option<Spanned<String>>,
    high: Option<Spanned<String>>,
    unit: Option<String>,
    /// The name of a list in the profile's `choices`.
    choices: Option<Spanned<String>>,
    volatile: bool,
    config: bool,
    writable_bits: Option<u32>,
    capacity: Option<u16>,
    pub(super) data_sets: Option<DataSets>,
    assumed: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Pdo {
    No,
    /// In each direction that the access allows.
    Yes,
    Rx,
    Tx,
}

impl Pdo {
    fn mappable(self, access: Access) -> Mappable {
        Mappable {
            receive: self == Self::Rx || (self == Self::Yes && access.writable()),
            transmit: self == Self::Tx || (self == Self::Yes && access.readable()),
        }
    }
}

impl Object {
    /// Makes a copy of another object's parameter into this second address of its value.
    pub(super) fn override_alias(&self, param: &mut Param, address: Address) {
        let entry = &mut param.entry;
        entry.name = self.name.clone().unwrap_or_else(|| format!("{} (alias)", entry.name));
        entry.address = address;
        entry.code = self.code.clone();
        entry.data_type = self.data_type.unwrap_or(entry.data_type);
        entry.access = self.access.unwrap_or(entry.access);
        entry.mappable = self.pdo.map_or(entry.mappable, |pdo| pdo.mappable(entry.access));
        param.assumed = self.assumed.clone().or(param.assumed.take());
    }

    pub(super) fn param(
        &self,
        source: &Source,
        file: &File,
        key: &Spanned<String>,
        address: Address,
    ) -> Result<Param, Diagnostic> {
        let name = self.name.as_ref().or(self.code.as_ref());
        let name = name.ok_or_else(|| source.error(key.span, "missing key `name`"))?;
        let access = self.access.unwrap_or(Access::ReadWrite);
        let data_type = self.data_type.unwrap_or(DataType::Unsigned(2));
        let mut entry = Entry::new(address, name, data_type, access);
        entry.code = self.code.clone();
        entry.unit = self.unit.clone();
        entry.mappable = self.pdo.unwrap_or(Pdo::No).mappable(access);
        if let Some(list) = &self.choices {
            entry.choices = choices(source, file, list)?;
        }
        let read = |entry: &Entry, text: &Option<Spanned<String>>| match text {
            Some(text) => preset(entry, text).map(Some).map_err(located(source, text.span)),
            None => Ok(None),
        };
        entry.default = read(&entry, &self.default)?;
        entry.configured = read(&entry, &self.commissioned)?;
        entry.low = read(&entry, &self.low)?;
        entry.high = read(&entry, &self.high)?;
        if let (Some(Preset::Fixed(low)), Some(Preset::Fixed(high))) = (&entry.low, &entry.high)
            && low > high
        {
            return Err(source.error(key.span, "the low limit is above the high one"));
        }
        let param = Param {
            volatile: self.volatile,
            config: self.config,
            writable_bits: self.writable_bits,
            capacity: self.capacity.map_or(Param::MAX_CAPACITY, usize::from),
            assumed: self.assumed.clone(),
            ..Param::new(entry)
        };
        let initial = [&self.default, &self.commissioned].into_iter().flatten();
        for text in initial.filter(|text| data_type.size().is_some() && !text.starts_with("node")) {
            param.parse(text, 1).map_err(located(source, text.span))?;
        }
        Ok(param)
    }
}

/// A value, a choice, or `node + 0x180`.
fn preset(entry: &Entry, text: &str) -> Result<Preset, Refusal> {
    let (preset, widest) = match text.strip_prefix("node").map(str::trim) {
        Some(rest) if entry.data_type.range().is_some() => {
            let base = rest.strip_prefix('+').and_then(parse_integer);
            let base = base.or(rest.is_empty().then_some(0));
            let base = base.ok_or_else(|| Refusal::new("write it as `node + 0x180`"))?;
            (Preset::PlusNodeId(base), Value::Integer(base.saturating_add(127)))
        }
        _ => written_value(entry, text).map(|value| (Preset::Fixed(value.clone()), value))?,
    };
    let fits = entry.data_type.encode(&widest).map(|_| preset);
    fits.ok_or_else(|| Refusal::new(format!("`{text}` does not fit the type {}", entry.data_type)))
}

fn choices(
    source: &Source,
    file: &File,
    list: &Spanned<String>,
) -> Result<Vec<(String, i128)>, Diagnostic> {
    let lists = file.choices.0.iter();
    let Some((_, found)) = lists.clone().find(|(name, _)| **name == **list) else {
        let refusal = Refusal::unknown("list of choices", list, lists.map(|(n, _)| n.as_str()));
        return Err(located(source, list.span)(refusal));
    };
    let mut choices = Vec::new();
    for (name, first) in &found.0 {
        let cause = "write a run of names as `LI1..LI6`, with at most 256 of them";
        let names = run_of_names(name).ok_or_else(|| source.error(name.span, cause))?;
        choices.extend(names.into_iter().zip(i128::from(*first)..));
        if choices.len() > MAX_CHOICES {
            let cause = format!("a list has at most {MAX_CHOICES} choices");
            return Err(source.error(name.span, cause));
        }
    }
    Ok(choices)
}

fn run_of_names(text: &str) -> Option<Vec<String>> {
    let Some((first, last)) = text.split_once("..") else { return Some(vec![text.to_owned()]) };
    let stem = first.trim_end_matches(|c: char| c.is_ascii_digit());
    let width = first.len() - stem.len();
    let start: u16 = first[stem.len()..].parse().ok()?;
    let end: u16 = last.strip_prefix(stem)?.parse().ok()?;
    let names = (start..=end).map(|number| format!("{stem}{number:0width$}"));
    (start <= end && end - start < 256 && width <= 5).then(|| names.collect())
}
