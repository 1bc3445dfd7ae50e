//! The sections that describe objects.

use std::collections::{BTreeMap, BTreeSet};

use canrig_input::Diagnostic;

use super::ini::{Ini, Section, Title};
use super::warning::{Flaws, Rule};
use super::{Eds, Result, compact, entry};
use crate::od::{Address, DataType, Entry, Object, ObjectKind};

/// The most entries in a file, which compact arrays could otherwise multiply by 255.
const ENTRY_LIMIT: usize = 500_000;

// The values of `ObjectType`.
const NULL: u8 = 0;
const DOMAIN: u8 = 2;
const DEFTYPE: u8 = 5;
const DEFSTRUCT: u8 = 6;
const VAR: u8 = 7;
pub(super) const ARRAY: u8 = 8;
pub(super) const RECORD: u8 = 9;

pub(super) fn read(ini: &Ini, eds: &mut Eds, flaws: &mut Flaws) -> Result<()> {
    for (title, section) in &ini.sections {
        match *title {
            Title::Object(index) => eds.lines.insert((index, None), section.line),
            Title::Sub(index, sub) => eds.lines.insert((index, Some(sub)), section.line),
            _ => continue,
        };
    }
    let indices: BTreeSet<u16> = eds.lines.keys().map(|(index, _)| *index).collect();
    if indices.is_empty() {
        let cause = "this is not a CANopen EDS or DCF: it has no object section such as [1000]";
        return Err(Diagnostic::new(flaws.source.name(), cause));
    }
    let mut entries = 0;
    for index in indices {
        let object = object(ini, index, flaws)?;
        entries += object.entries.len();
        if entries > ENTRY_LIMIT {
            let cause = format!("the file describes more than the limit of {ENTRY_LIMIT} entries");
            return Err(Diagnostic::new(flaws.source.name(), cause));
        }
        object.entries.keys().for_each(|&sub| read_flags(ini, Address::new(index, sub), eds));
        eds.dictionary.objects.insert(index, object);
    }
    Ok(())
}

fn object(ini: &Ini, index: u16, flaws: &mut Flaws) -> Result<Object> {
    let first = Address::new(index, 0);
    let mut subs = ini.sections.range(Title::Sub(index, 0)..=Title::Sub(index, 0xFF));
    let first_sub_line = subs.next().map(|(_, section)| section.line);
    let Some(head) = ini.sections.get(&Title::Object(index)) else {
        let message = format!("there is no section [{index:04X}] for this entry; read as a record");
        flaws.warn(first_sub_line.unwrap_or(1), Rule::Missing, message);
        let entries = members(ini, index, None, flaws)?;
        let name = format!("Object {index:04X}");
        return Ok(Object { name, kind: ObjectKind::Record, entries });
    };
    let code = head.get("objecttype").map(|field| field.require::<u8>(flaws)).transpose()?;
    let compact_count = head.get("compactsubobj").map_or(Ok(0), |field| field.require(flaws))?;
    let kind = match code {
        Some(ARRAY) => ObjectKind::Array,
        Some(DEFSTRUCT | RECORD) => ObjectKind::Record,
        None | Some(NULL | DOMAIN | DEFTYPE | VAR) => ObjectKind::Variable,
        Some(code) => {
            let line = head.get("objecttype").map_or(head.line, |field| field.line);
            let help = "use 7 for a variable, 8 for an array, 9 for a record or 2 for a domain";
            let cause = format!("{code} is not an ObjectType");
            return Err(flaws.error(line, cause).help(help.to_owned()));
        }
    };
    let name = entry::name(head, first, flaws);
    let mut reread = |flaw: &str, kind| {
        flaws.warn(head.line, Rule::Structure, format!("{index:04X} {flaw}"));
        kind
    };
    let kind = match (kind, first_sub_line.is_some(), compact_count > 0) {
        (ObjectKind::Variable, true, _) => {
            reread("is a variable with sub-indices; read as a record", ObjectKind::Record)
        }
        (ObjectKind::Variable, _, true) => {
            reread("is a variable with CompactSubObj; read as an array", ObjectKind::Array)
        }
        (ObjectKind::Array | ObjectKind::Record, false, false) => {
            reread("is an array or record, but has no sub-indices", kind)
        }
        _ => kind,
    };
    let mut entries = BTreeMap::new();
    if kind == ObjectKind::Variable {
        let implied = (code == Some(DOMAIN)).then_some(DataType::Domain);
        entries.insert(0, entry::read(ini, head, first, implied, flaws)?);
    } else {
        if compact_count > 0 {
            entries = compact::array(ini, head, index, compact_count, flaws)?;
        }
        let element = if kind == ObjectKind::Array { element_type(ini, head, index) } else { None };
        entries.extend(members(ini, index, element, flaws)?);
        if compact_count == 0
            && !entries.is_empty()
            && let Some(field) = head.get("subnumber")
            && field.number() != Some(entries.len())
        {
            let message = format!("SubNumber of {index:04X} is not its {} sections", entries.len());
            flaws.warn(field.line, Rule::Structure, message);
        }
    }
    Ok(Object { name, kind, entries })
}

/// The type that an array states for itself or for any of its elements.
fn element_type(ini: &Ini, head: &Section, index: u16) -> Option<DataType> {
    let elements = ini.sections.range(Title::Sub(index, 1)..=Title::Sub(index, 0xFF));
    let mut sections = [head].into_iter().chain(elements.map(|(_, section)| section));
    sections.find_map(|section| DataType::from_index(section.get("datatype")?.number()?))
}

fn members(
    ini: &Ini,
    index: u16,
    element: Option<DataType>,
    flaws: &mut Flaws,
) -> Result<BTreeMap<u8, Entry>> {
    let mut entries = BTreeMap::new();
    for (title, section) in ini.sections.range(Title::Sub(index, 0)..=Title::Sub(index, 0xFF)) {
        if let Title::Sub(_, sub) = *title {
            let implied = if sub == 0 { Some(DataType::Unsigned(1)) } else { element };
            let address = Address::new(index, sub);
            entries.insert(sub, entry::read(ini, section, address, implied, flaws)?);
        }
    }
    Ok(entries)
}

/// An object's `ObjFlags` hold for all its entries.
fn read_flags(ini: &Ini, address: Address, eds: &mut Eds) {
    let of = |title| ini.sections.get(&title)?.get("objflags")?.number::<u32>();
    let flags = of(Title::Object(address.index)).unwrap_or(0)
        | of(Title::Sub(address.index, address.sub)).unwrap_or(0);
    if flags & 1 != 0 {
        eds.refuse_download.insert(address);
    }
    if flags & 2 != 0 {
        eds.refuse_scan.insert(address);
    }
}
