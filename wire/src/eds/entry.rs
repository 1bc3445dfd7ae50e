//! One value's section.

use super::ini::{Field, Ini, Section, Title};
use super::warning::{Flaws, Rule, quoted};
use super::{Result, literal, standard};
use crate::canopen::objects;
use crate::od::{Access, Address, DataType, Entry, Mappable, Preset, Value};

/// Reads the entry that `section` describes. `implied` is its type if it states none.
pub(super) fn read(
    ini: &Ini,
    section: &Section,
    address: Address,
    implied: Option<DataType>,
    flaws: &mut Flaws,
) -> Result<Entry> {
    let data_type = data_type(ini, section, address, implied, flaws)?;
    let (access, directions) = access(section, address, flaws)?;
    let mut entry = Entry::new(address, name(section, address, flaws), data_type, access);
    if section.get("pdomapping").map(|field| flag(field, flaws)).transpose()? == Some(true) {
        entry.mappable = directions;
    }
    let mut read =
        |key, entry: &Entry| section.get(key).map_or(Ok(None), |it| preset(it, entry, flaws));
    entry.default = read("defaultvalue", &entry)?;
    entry.configured = read("parametervalue", &entry)?;
    if data_type.range().is_some() || matches!(data_type, DataType::Real32 | DataType::Real64) {
        entry.low = read("lowlimit", &entry)?;
        entry.high = read("highlimit", &entry)?;
    }
    drop_unusable_limits(&mut entry, section, flaws);
    entry.unit = section.get("unit").map(|unit| match section.get("factor") {
        Some(factor) if factor.text.parse::<f64>().is_ok_and(|factor| factor != 1.0) => {
            format!("{} {}", factor.text, unit.text)
        }
        _ => unit.text.to_owned(),
    });
    Ok(entry)
}

pub(super) fn name(section: &Section, address: Address, flaws: &mut Flaws) -> String {
    let Some(field) = section.get("parametername") else {
        flaws.warn(section.line, Rule::Missing, format!("{address} has no ParameterName"));
        return format!("Object {address}");
    };
    field.text.to_owned()
}

/// A value of the entry's type.
pub(super) fn preset(field: Field, entry: &Entry, flaws: &mut Flaws) -> Result<Option<Preset>> {
    if entry.data_type.size().is_some() && literal::bare(field.text).is_empty() {
        return Ok(None);
    }
    let subject = || format!("{} {} of {}", field.key, quoted(field.text), entry.address);
    let is_limit = field.key.to_ascii_lowercase().ends_with("limit");
    let Some(read) = literal::preset(field.text, entry.data_type, is_limit) else {
        let cause = format!("{} is not a value of type {}", subject(), entry.data_type);
        let help = "numbers are written as 42, -42, 0x2A, 052 or $NODEID+0x180";
        return Err(flaws.error(field.line, cause).help(help.to_owned()));
    };
    if let Some(remark) = read.remark {
        flaws.warn(field.line, Rule::Value, format!("{} {remark}", subject()));
    }
    Ok(read.value)
}

fn flag(field: Field, flaws: &Flaws) -> Result<bool> {
    match literal::bare(field.text).to_ascii_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Ok(field.require::<u8>(flaws)? != 0),
    }
}

fn data_type(
    ini: &Ini,
    section: &Section,
    address: Address,
    implied: Option<DataType>,
    flaws: &mut Flaws,
) -> Result<DataType> {
    let device_type = ini.sections.get(&Title::Object(objects::DEVICE_TYPE.index));
    let drive = device_type.and_then(|object| object.get("defaultvalue")?.number());
    let standard = standard::data_type(address, drive.is_some_and(standard::is_drive));
    let guess = standard.or(implied).unwrap_or(DataType::Domain);
    let Some(field) = section.get("datatype") else {
        if implied == Some(DataType::Domain) {
            return Ok(DataType::Domain);
        }
        let message = format!("{address} has no DataType; read as {guess}");
        flaws.warn(section.line, Rule::Missing, message);
        return Ok(guess);
    };
    let index = field.require(flaws)?;
    Ok(DataType::from_index(index).or_else(|| defined_type(ini, index)).unwrap_or_else(|| {
        let message = format!("{address} has the unknown DataType 0x{index:04X}; read as {guess}");
        flaws.warn(field.line, Rule::Value, message);
        guess
    }))
}

/// A type that the file defines itself: that of its only member, or else plain bytes.
fn defined_type(ini: &Ini, index: u16) -> Option<DataType> {
    if index >= *objects::COMMUNICATION_AREA.start() {
        return None;
    }
    let member = |sub| ini.sections.get(&Title::Sub(index, sub));
    let first = member(1)?.get("defaultvalue").and_then(|field| field.number());
    let only = if member(2).is_none() { first.and_then(DataType::from_index) } else { None };
    Some(only.unwrap_or(DataType::Domain))
}

/// The access, and the PDOs that it would suit.
fn access(section: &Section, address: Address, flaws: &mut Flaws) -> Result<(Access, Mappable)> {
    let pdos = |receive, transmit| Mappable { receive, transmit };
    let Some(field) = section.get("accesstype") else {
        flaws.warn(section.line, Rule::Missing, format!("{address} has no AccessType; read as ro"));
        return Ok((Access::ReadOnly, pdos(false, true)));
    };
    Ok(match literal::bare(field.text).to_ascii_lowercase().as_str() {
        "const" => (Access::Constant, pdos(false, true)),
        "ro" => (Access::ReadOnly, pdos(false, true)),
        "wo" => (Access::WriteOnly, pdos(true, false)),
        "rw" => (Access::ReadWrite, pdos(true, true)),
        "rwr" => (Access::ReadWrite, pdos(false, true)),
        "rww" => (Access::ReadWrite, pdos(true, false)),
        _ => {
            let cause = format!("{} is not an AccessType", quoted(field.text));
            let help = "the choices are: ro, wo, rw, rwr, rww, const".to_owned();
            return Err(flaws.error(field.line, cause).help(help));
        }
    })
}

/// Limits that no value meets, or zeros that a tool filled in, would make the entry unusable.
fn drop_unusable_limits(entry: &mut Entry, section: &Section, flaws: &mut Flaws) {
    let (Some(Preset::Fixed(low)), Some(Preset::Fixed(high))) = (&entry.low, &entry.high) else {
        return;
    };
    let zero = |value: &Value| matches!(value, Value::Integer(0) | Value::Real(0.0));
    let not_zero = |preset: &Preset| !matches!(preset, Preset::Fixed(value) if zero(value));
    let flaw = if low > high {
        format!("LowLimit {low} of {} is above its HighLimit {high}", entry.address)
    } else if zero(low) && zero(high) && entry.default.as_ref().is_some_and(not_zero) {
        format!("LowLimit and HighLimit of {} are 0, but its default is not", entry.address)
    } else {
        return;
    };
    let line = section.get("lowlimit").map_or(section.line, |field| field.line);
    flaws.warn(line, Rule::Limits, format!("{flaw}; both are ignored"));
    entry.low = None;
    entry.high = None;
}
