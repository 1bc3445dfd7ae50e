//! A profile's `objects` and `settings`, made into a layout.

use std::collections::BTreeMap;

use canrig_input::yaml::{Entries, Spanned};
use canrig_input::{Diagnostic, Source, parse_integer, same_name};
use canrig_wire::node::Refusal;
use canrig_wire::od::{
    Access, Address, DataType, Dictionary, Entry, Mappable, ObjectKind, Preset, Value,
};
use serde::Deserialize;

use super::data_sets::DataSets;
use super::{File, data_sheet, pdos, placed};
use crate::store::{Layout, Param, written_value};

/// The objects that CiA 301 and CiA 402 define as arrays.
const ARRAYS: [u16; 10] =
    [0x1003, 0x1010, 0x1011, 0x1016, 0x1029, 0x6046, 0x604B, 0x607D, 0x6099, 0x60FE];

/// Names and their values. `LI1..LI6: 129` stands for six names with values from 129 up.
pub(super) type Choices = Entries<i64>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Object {
    name: Option<String>,
    code: Option<String>,
    /// Makes this a second address of another object's value.
    same_as: Option<Spanned<Address>>,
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
    #[serde(default)]
    volatile: bool,
    #[serde(default)]
    config: bool,
    writable_bits: Option<u32>,
    capacity: Option<u16>,
    data_sets: Option<DataSets>,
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

/// The parameters read so far.
#[derive(Default)]
pub(super) struct Table {
    objects: BTreeMap<Address, Param>,
    settings: Vec<Param>,
    aliases: Vec<(Address, Address)>,
    headings: BTreeMap<u16, (String, Option<ObjectKind>)>,
}

impl Table {
    pub(super) fn new(source: &Source, file: &File) -> Result<Self, Diagnostic> {
        let mut table = Self::default();
        for (name, pdo) in &file.pdos.0 {
            let params = pdo.params(key(source, name)?);
            table.objects.extend(params.into_iter().map(|param| (param.entry.address, param)));
        }
        for (index, name) in &file.groups.0 {
            table.headings.insert(key::<Address>(source, index)?.index, (name.clone(), None));
        }
        let mut seen: BTreeMap<Address, &str> = BTreeMap::new();
        let mut objects: Vec<_> = file.objects.0.iter().collect();
        objects.sort_by_key(|(_, object)| object.same_as.is_some());
        for (text, object) in objects {
            let address = key(source, text)?;
            if let Some(other) = seen.insert(address, text) {
                return Err(
                    source.error(text.span, format!("{address} is also given as `{other}`"))
                );
            }
            let param = match &object.same_as {
                Some(first) => table.alias(source, address, first, object)?,
                None => object.param(source, file, text, address)?,
            };
            table.claim_code(source, text, &param)?;
            for (entry, shared) in object.data_sets.iter().flat_map(|sets| sets.entries(&param)) {
                table.headings.entry(address.index).or_insert((param.entry.name.clone(), None));
                table.aliases.extend(shared.map(|first| (entry.entry.address, first)));
                table.objects.insert(entry.entry.address, entry);
            }
            table.objects.insert(address, param);
        }
        for (code, setting) in &file.settings.0 {
            let mut param = setting.param(source, file, code, Address::default())?;
            (param.on_bus, param.entry.code) = (false, Some(code.value.clone()));
            table.claim_code(source, code, &param)?;
            table.settings.push(param);
        }
        Ok(table)
    }

    fn claim_code(
        &self,
        source: &Source,
        key: &Spanned<String>,
        param: &Param,
    ) -> Result<(), Diagnostic> {
        let Some(code) = &param.entry.code else { return Ok(()) };
        let mut codes = self.objects.values().chain(&self.settings).flat_map(|p| &p.entry.code);
        if codes.any(|known| same_name(known, code)) {
            return Err(source.error(key.span, format!("the code `{code}` is used twice")));
        }
        Ok(())
    }

    fn alias(
        &mut self,
        source: &Source,
        address: Address,
        first: &Spanned<Address>,
        object: &Object,
    ) -> Result<Param, Diagnostic> {
        let is_alias = self.aliases.iter().any(|(second, _)| second == &**first);
        let Some(mut param) = self.objects.get(first).filter(|_| !is_alias).cloned() else {
            let cause = format!("{} is not an object with a value of its own", **first);
            return Err(source.error(first.span, cause));
        };
        self.aliases.push((address, **first));
        let entry = &mut param.entry;
        entry.name = object.name.clone().unwrap_or_else(|| format!("{} (alias)", entry.name));
        (entry.address, entry.code) = (address, object.code.clone());
        entry.data_type = object.data_type.unwrap_or(entry.data_type);
        entry.access = object.access.unwrap_or(entry.access);
        entry.mappable = object.pdo.map_or(entry.mappable, |pdo| pdo.mappable(entry.access));
        param.assumed = object.assumed.clone().or(param.assumed);
        Ok(param)
    }

    /// Adds the entries of an EDS that are not there yet.
    pub(super) fn add_missing(&mut self, dictionary: Dictionary) {
        for (index, object) in dictionary.objects {
            self.headings.entry(index).or_insert((object.name, Some(object.kind)));
            for entry in object.entries.into_values() {
                self.objects.entry(entry.address).or_insert_with(|| data_sheet::param(entry));
            }
        }
    }

    /// Completes each record and array with its sub-index 0.
    pub(super) fn finish(mut self) -> Layout {
        let highest: BTreeMap<u16, u8> = self.objects.keys().map(|at| (at.index, at.sub)).collect();
        for (index, sub) in highest.into_iter().filter(|(_, sub)| *sub > 0) {
            let address = Address::new(index, 0);
            self.objects.entry(address).or_insert_with(|| {
                let mut entry = Entry::new(
                    address,
                    "Highest sub-index",
                    DataType::Unsigned(1),
                    Access::ReadOnly,
                );
                entry.default = Some(Preset::Fixed(Value::Integer(sub.into())));
                Param::new(entry)
            });
        }
        let mut dictionary = Dictionary::default();
        self.objects.values().for_each(|param| dictionary.insert(param.entry.clone()));
        for (index, object) in &mut dictionary.objects {
            let (name, kind) = self.headings.remove(index).unzip();
            let structured = object.kind != ObjectKind::Variable;
            let array = (structured && ARRAYS.contains(index)).then_some(ObjectKind::Array);
            object.kind = kind.flatten().or(array).unwrap_or(object.kind);
            let generic = structured.then(|| format!("Parameters {index:04X}"));
            if let Some(name) = name.or_else(|| pdos::object_name(*index)).or(generic) {
                object.name = name;
            }
        }
        let params = self.objects.into_values().chain(self.settings).collect();
        Layout::new(dictionary, params, &self.aliases)
    }
}

fn key<T>(source: &Source, text: &Spanned<String>) -> Result<T, Diagnostic>
where
    T: std::str::FromStr<Err = canrig_wire::ParseError>,
{
    text.parse().map_err(|error: T::Err| source.error(text.span, error.to_string()))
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
    fn param(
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
        (entry.code, entry.unit) = (self.code.clone(), self.unit.clone());
        entry.mappable = self.pdo.unwrap_or(Pdo::No).mappable(access);
        if let Some(list) = &self.choices {
            entry.choices = choices(source, file, list)?;
        }
        let texts = [&self.default, &self.commissioned, &self.low, &self.high];
        let [default, configured, low, high] = texts.map(|text| {
            let read = |text: &Spanned<String>| {
                preset(&entry, text).map_err(|refusal| placed(source, text.span, refusal))
            };
            text.as_ref().map(read).transpose()
        });
        (entry.default, entry.configured) = (default?, configured?);
        (entry.low, entry.high) = (low?, high?);
        Ok(Param {
            volatile: self.volatile,
            config: self.config,
            writable_bits: self.writable_bits,
            capacity: self.capacity.map_or(Param::MAX_CAPACITY, usize::from),
            assumed: self.assumed.clone(),
            ..Param::new(entry)
        })
    }
}

/// A value, a choice, or `node + 0x180`.
fn preset(entry: &Entry, text: &str) -> Result<Preset, Refusal> {
    let offset = text.strip_prefix("node").filter(|_| entry.data_type.range().is_some());
    let (preset, widest) = match offset.map(str::trim) {
        Some(rest) => {
            let base = rest.strip_prefix('+').and_then(parse_integer);
            let base = base.or(rest.is_empty().then_some(0));
            let base = base.ok_or_else(|| Refusal::new("write it as `node + 0x180`"))?;
            (Preset::PlusNodeId(base), Value::Integer(base.saturating_add(127)))
        }
        None => written_value(entry, text).map(|value| (Preset::Fixed(value.clone()), value))?,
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
        return Err(placed(source, list.span, refusal));
    };
    let mut choices = Vec::new();
    for (name, first) in &found.0 {
        let cause = "write a run of names as `LI1..LI6`, with at most 256 of them";
        let names = run_of_names(name).ok_or_else(|| source.error(name.span, cause))?;
        choices.extend(names.into_iter().zip(i128::from(*first)..));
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
