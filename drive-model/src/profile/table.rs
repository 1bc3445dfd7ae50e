//! All of a profile's parameters, made into a layout.

use std::collections::{BTreeMap, BTreeSet};

use canrig_input::yaml::Spanned;
use canrig_input::{Diagnostic, Source};
use canrig_wire::canopen::PdoSlot;
use canrig_wire::canopen::objects::index;
use canrig_wire::node::Refusal;
use canrig_wire::od::{
    Access, Address, DataType, Dictionary, Entry, LeftOut, ObjectKind, Preset, Value,
};

use super::objects::Object;
use super::{File, data_sheet, located, pdos};
use crate::store::{Layout, Param};

/// The objects that CiA 301 and CiA 402 define as arrays.
const ARRAYS: [u16; 10] = [
    index::ERROR_COUNT,
    index::STORE_ALL,
    index::RESTORE_ALL,
    index::CONSUMER_HEARTBEAT,
    index::ERROR_BEHAVIOUR,
    index::VL_VELOCITY_MIN,
    index::VL_SET_POINT_FACTOR,
    index::MIN_POSITION_LIMIT,
    index::HOMING_SWITCH_SPEED,
    index::DIGITAL_OUTPUTS,
];

/// The parameters read so far.
#[derive(Default)]
pub(super) struct ParamTable {
    objects: BTreeMap<Address, Param>,
    settings: Vec<Param>,
    aliases: Vec<(Address, Address)>,
    /// The first of each pair in `aliases`.
    second_addresses: BTreeSet<Address>,
    codes: BTreeSet<String>,
    headings: BTreeMap<u16, (String, Option<ObjectKind>)>,
    left_out: LeftOut,
}

impl ParamTable {
    pub(super) fn new(source: &Source, file: &File) -> Result<Self, Diagnostic> {
        let mut table = Self { left_out: file.left_out.parameters.clone(), ..Self::default() };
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
                let cause = format!("{address} is also given as `{other}`");
                return Err(source.error(text.span, cause));
            }
            let param = match &object.same_as {
                Some(first) => {
                    table.alias(address, **first, object).map_err(located(source, first.span))?
                }
                None => object.param(source, file, text, address)?,
            };
            table.claim_code(&param).map_err(located(source, text.span))?;
            for (entry, shared) in object.data_sets.iter().flat_map(|sets| sets.entries(&param)) {
                table.headings.entry(address.index).or_insert((param.entry.name.clone(), None));
                table.second_addresses.extend(shared.map(|_| entry.entry.address));
                table.aliases.extend(shared.map(|first| (entry.entry.address, first)));
                table.objects.insert(entry.entry.address, entry);
            }
            table.objects.insert(address, param);
        }
        for (code, setting) in &file.settings.0 {
            let mut param = setting.param(source, file, code, Address::default())?;
            param.on_bus = false;
            param.entry.code = Some(code.value.clone());
            table.claim_code(&param).map_err(located(source, code.span))?;
            table.settings.push(param);
        }
        for (name, pdo) in &file.pdos.0 {
            if let Some(missing) = pdo.mapped().find(|address| !table.objects.contains_key(address))
            {
                let slot: PdoSlot = key(source, name)?;
                let cause = format!("{slot} maps {missing}, which is not among the objects");
                return Err(source.error(name.span, cause));
            }
        }
        Ok(table)
    }

    fn claim_code(&mut self, param: &Param) -> Result<(), Refusal> {
        let Some(code) = &param.entry.code else { return Ok(()) };
        let is_new = self.codes.insert(code.to_ascii_lowercase().replace([' ', '_', '-'], ""));
        if is_new { Ok(()) } else { Err(Refusal::new(format!("the code `{code}` is used twice"))) }
    }

    fn alias(&mut self, at: Address, first: Address, object: &Object) -> Result<Param, Refusal> {
        let is_alias = self.second_addresses.contains(&first);
        let original = if is_alias { None } else { self.objects.get(&first) };
        let Some(mut param) = original.cloned() else {
            return Err(Refusal::new(format!("{first} is not an object with a value of its own")));
        };
        self.aliases.push((at, first));
        self.second_addresses.insert(at);
        object.override_alias(&mut param, at);
        Ok(param)
    }

    /// Adds the entries of an EDS that are not there yet.
    pub(super) fn add_missing(&mut self, dictionary: Dictionary) {
        for (index, object) in dictionary.objects {
            self.headings.entry(index).or_insert((object.name, Some(object.kind)));
            let highest = object.entries.keys().last().copied().unwrap_or(0);
            for entry in object.entries.into_values() {
                let place = self.objects.entry(entry.address);
                place.or_insert_with(|| data_sheet::param(entry, highest));
            }
        }
    }

    /// Completes each record and array with its sub-index 0.
    pub(super) fn finish(mut self) -> Layout {
        let highest: BTreeMap<u16, u8> = self.objects.keys().map(|at| (at.index, at.sub)).collect();
        for (index, sub) in highest.into_iter().filter(|(_, sub)| *sub > 0) {
            let address = Address::new(index, 0);
            self.objects.entry(address).or_insert_with(|| {
                let byte = DataType::Unsigned(1);
                let mut entry = Entry::new(address, "Highest sub-index", byte, Access::ReadOnly);
                entry.default = Some(Preset::Fixed(Value::Integer(sub.into())));
                Param::new(entry)
            });
        }
        let mut dictionary = Dictionary::default();
        dictionary.left_out = self.left_out;
        dictionary.settings = self.settings.iter().map(|it| it.entry.label().to_owned()).collect();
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
